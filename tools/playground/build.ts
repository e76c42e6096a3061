import { copyFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'rolldown';

const require = createRequire(import.meta.url);
const SOURCE = join(dirname(require.resolve('swage/package.json')), 'playground');

/** Replaces `directory` with the playground: static files that any web server can serve. */
export async function buildPlayground(directory: string): Promise<void> {
  await build({
    input: { page: join(SOURCE, 'page.ts'), worker: join(SOURCE, 'worker.ts') },
    platform: 'browser',
    // Capstone's loader imports this only under Node.
    external: ['module'],
    output: { dir: directory, cleanDir: true, minify: true },
  });
  for (const name of ['index.html', 'style.css']) {
    copyFileSync(join(SOURCE, name), join(directory, name));
  }
  const capstone = dirname(require.resolve('capstone-wasm'));
  copyFileSync(join(capstone, 'capstone.wasm'), join(directory, 'capstone.wasm'));
}
