import { chmodSync, readFileSync } from 'node:fs';
import { build, type InputOptions, type OutputOptions, type Plugin } from 'rolldown';

/**
 * Makes what ships from what `tsc` has made. `dist/lib/` has the entry points, which share their
 * modules. `dist/bin/` has the same code as one script, since Node 20 caches the bytecode only of
 * scripts, and the launcher that does so.
 */

/** Carries `tsc`'s maps on, so that the bundle's lead to the TypeScript. */
const sourceMaps: Plugin = {
  name: 'source-maps',
  load: {
    filter: { id: /[\\/]dist[\\/].*\.js$/ },
    handler: (id) => ({ code: readFileSync(id, 'utf8'), map: readFileSync(`${id}.map`, 'utf8') }),
  },
};

/** The bundler runs a module that is required, and those that it imports, only at the call. */
const lazyDescriptors: Plugin = {
  name: 'lazy-descriptors',
  transform: {
    filter: { id: /[\\/]src[\\/]targets[\\/]index\.js$/ },
    handler(source) {
      let code = source;
      for (const [line, name, path] of source.matchAll(/^import \{ (\w+) \} from ('\.\/.*');/gm)) {
        code = code.replace(line, '').replace(`=> ${name})`, `=> require(${path}).${name})`);
      }
      // Each line stays where it was.
      return { code, map: null };
    },
  },
};

const INPUT: InputOptions = {
  platform: 'neutral',
  external: [/^node:/, 'capstone-wasm'],
  plugins: [sourceMaps, lazyDescriptors],
};
const OUTPUT: OutputOptions = {
  comments: false,
  keepNames: true,
  sourcemap: true,
  sourcemapExcludeSources: true,
};

const library = build({
  ...INPUT,
  input: {
    index: 'dist/src/index.js',
    run: 'dist/src/run/index.js',
    conform: 'dist/src/conform/index.js',
    isa: 'dist/isa/index.js',
    abi: 'dist/abi/index.js',
  },
  output: { ...OUTPUT, dir: 'dist/lib', cleanDir: true, chunkFileNames: 'shared-[hash].js' },
});

await build({
  ...INPUT,
  input: { swage: 'dist/src/cli/launch.js' },
  output: { ...OUTPUT, dir: 'dist/bin', cleanDir: true },
});
chmodSync('dist/bin/swage.js', 0o755);

// A script has neither `import()` nor `import.meta`, so the launcher passes them in.
await build({
  ...INPUT,
  input: 'dist/src/cli/main.js',
  transform: { define: { 'import.meta.url': 'launcherUrl' } },
  plugins: [
    INPUT.plugins,
    {
      name: 'as-script',
      renderChunk: (code) => ({
        code: code.replaceAll('await import(', 'await importPackage('),
        map: null,
      }),
    },
  ],
  output: {
    ...OUTPUT,
    file: 'dist/bin/command.js',
    format: 'cjs',
    postBanner: '(function (require, importPackage, launcherUrl) {"use strict";',
    postFooter: '})',
  },
});
await library;
