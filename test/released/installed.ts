import { chmodSync, cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative } from 'node:path';
import { ROOT, read } from '../docs/pages.js';
import { succeed, temporaryFolder } from '../package/project.js';

export const FROZEN = 'test/released/frozen';

export const frozen = (name) => read(`${FROZEN}/${name}`);

/** The rows of a frozen table, each split at its first colon. */
export const frozenRows = (name) =>
  frozen(name)
    .match(/^[^#\n].*/gm)
    .map((line) => line.split(/: (.*)/, 2));

const NOT_BUILT = ['.git', '.cache', 'dist', 'node_modules', 'test'];

/** A user's project, which has a fresh build of the package and knows nothing of its layout. */
export function installPackage() {
  const [copy, project] = [temporaryFolder(), temporaryFolder()];
  const filter = (path) => !NOT_BUILT.includes(relative(ROOT, path));
  cpSync(ROOT, copy, { recursive: true, filter });
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  succeed(copy, 'npm', 'run', 'build');

  const commands = join(project, 'node_modules/.bin');
  const { bin } = JSON.parse(readFileSync(join(copy, 'package.json'), 'utf8'));
  mkdirSync(commands, { recursive: true });
  chmodSync(join(copy, bin.swage), 0o755);
  symlinkSync(join(copy, bin.swage), join(commands, 'swage'));
  symlinkSync(copy, join(project, 'node_modules/swage'));
  symlinkSync(join(ROOT, 'node_modules/@types'), join(project, 'node_modules/@types'));
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  return {
    project,
    env: { ...process.env, PATH: `${commands}:${process.env.PATH}` },
    importEntry: (entry) => import(createRequire(join(project, 'package.json')).resolve(entry)),
  };
}
