import { readdirSync, readFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const ROOT = new URL('..', import.meta.url);
const NODE_FOLDERS = ['src/run/', 'src/conform/', 'src/cli/'];
const NODE_PACKAGES = [...builtinModules, 'koffi'];
const { dependencies } = JSON.parse(readFileSync(new URL('package.json', ROOT), 'utf8'));

const MANUAL = readFileSync(new URL('docs/internals/architecture.md', ROOT), 'utf8');

/** Each folder of the manual's table, with all that it may import. It builds on earlier rows. */
const LAYERS = new Map();
for (const [, folder, below] of MANUAL.matchAll(/^\| `(\S+\/)` +\|[^|]*\|([^|]*)\|$/gm)) {
  const bases = below.match(/[\w/]+/g) ?? [];
  LAYERS.set(folder, [folder, ...bases.flatMap((base) => [...LAYERS.get(base)])]);
}

const layerOf = (path) => path.match(/^(src\/[^/]+\/|[^/]+\/)/)?.[0];
const backEndOf = (path) => path.match(/^src\/targets\/(?!arm-family)([^/]+)\//)?.[1];

const within = (path, folders) => folders.some((folder) => path.startsWith(folder));

function importsOf(path, code) {
  const specifiers = [...code.matchAll(/\b(?:from |import |import\()'([^']+)'/g)];
  return specifiers.map(([, name]) =>
    name.startsWith('.') ? posix.join(posix.dirname(path), name) : name,
  );
}

function breaches(path, text) {
  const code = text.replace(/\/\*.*?\*\/|^\s*\/\/[^\n]*/gms, '');
  const layers = LAYERS.get(layerOf(path));
  if (!layers) return [`${path} is in no folder of the table`];
  const mayUseNode = within(path, NODE_FOLDERS);
  const isAllowed = (name) => {
    if (name.startsWith('node:') || NODE_PACKAGES.includes(name)) return mayUseNode;
    if (Object.hasOwn(dependencies, name)) return path.startsWith('src/');
    const mayName = mayUseNode || path === 'src/targets/index.ts';
    if (backEndOf(name) && backEndOf(name) !== backEndOf(path) && !mayName) return false;
    return layers.includes(layerOf(name));
  };
  const globals = mayUseNode ? [] : (code.match(/\b(process\.\w+|Buffer\.\w+)/g) ?? []);
  const refused = importsOf(path, code).filter((name) => !isAllowed(name));
  return [...refused, ...globals].map((name) => `${path} uses ${name}`);
}

test('each layer imports only from those below it, and only three folders touch Node', () => {
  const paths = ['isa/', 'abi/', 'src/']
    .flatMap((folder) =>
      readdirSync(new URL(folder, ROOT), { recursive: true }).map((name) => folder + name),
    )
    .filter((path) => path.endsWith('.ts'));
  expect(paths).toContain('src/ir/text/parser.ts');
  expect(
    paths.flatMap((path) => breaches(path, readFileSync(new URL(path, ROOT), 'utf8'))),
  ).toEqual([]);
});

test.each([
  ['isa/a.ts', "import { b } from '../abi/b.js';"],
  ['isa/a.ts', "import 'capstone-wasm';"],
  ['abi/a.ts', "export type { B } from '../src/b.js';"],
  ['src/opt/a.ts', "await import('node:fs');"],
  ['src/opt/a.ts', "import { b } from '../run/b.js';"],
  ['src/ir/a.ts', "import { b } from '../opt/b.js';"],
  ['src/analysis/a.ts', "import type { B } from '../opt/b.js';"],
  ['src/codegen/a.ts', "import { b } from '../targets/index.js';"],
  ['src/pipeline/a.ts', "import { b } from '../index.js';"],
  ['src/llvm/a.ts', "import { b } from '../targets/arm/b.js';"],
  ['src/targets/riscv/a.ts', "import { b } from '../arm/b.js';"],
  ['src/unlisted/a.ts', ''],
  ['src/opt/a.ts', 'if (process.env.DEBUG) dump();'],
  ['src/cli/a.ts', "import { b } from '../../test/b.js';"],
  ['src/run/a.ts', "import { b } from 'keystone-wasm';"],
])('it would catch %s: %s', (path, code) => {
  expect(breaches(path, code)).toHaveLength(1);
});
