import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { publint } from 'publint';
import { beforeAll, describe, expect, test } from 'vitest';
import { GCD } from '../cli/support.js';
import { blocksIn, promisedLines, ROOT, read } from '../docs/pages.js';
import { compileProject, succeed, temporaryFolder } from './project.js';

const { version, exports } = JSON.parse(read('package.json'));
const ENTRIES = Object.keys(exports)
  .filter((path) => exports[path].types)
  .map((path) => `swage${path.slice(1)}`);
const README_EXAMPLE = blocksIn('ts').find(({ page }) => page === 'README.md').text;

const NOT_SOURCE = ['.git', '.cache', 'dist', 'node_modules'];
const INSTALL = ['install', '--prefer-offline', '--no-audit', '--no-fund', '--no-update-notifier'];

/** Packing cleans and builds, so it is done in a copy: other tests are using `dist/`. */
const repository = temporaryFolder();
const tarball = join(temporaryFolder(), `swage-${version}.tgz`);

beforeAll(() => {
  const filter = (path) => !NOT_SOURCE.includes(relative(ROOT, path));
  cpSync(ROOT, repository, { recursive: true, filter });
  const settings = ['user.name=Test', 'user.email=test@example.invalid', 'commit.gpgsign=false'];
  const git = (...args) =>
    succeed(repository, 'git', ...settings.flatMap((it) => ['-c', it]), ...args);
  git('init');
  git('add', '.');
  git('commit', '--message', 'The working tree');

  symlinkSync(join(ROOT, 'node_modules'), join(repository, 'node_modules'));
  mkdirSync(join(repository, 'dist/src'), { recursive: true });
  writeFileSync(join(repository, 'dist/src/stale.d.ts'), '');
  succeed(repository, 'npm', 'pack', '--pack-destination', join(tarball, '..'));
});

test('publint has nothing to say of the tarball', async () => {
  const pack = { tarball: Uint8Array.from(readFileSync(tarball)).buffer };
  expect((await publint({ pack })).messages).toEqual([]);
});

test('the tarball holds a fresh build, its source and the manual, and nothing else', () => {
  const paths = succeed(repository, 'tar', '-tzf', tarball).match(/(?<=^package\/).*/gm);
  const built = /^dist\/((bin|lib)\/[^/]+\.js(\.map)?|(abi|isa|src)\/.*\.d\.ts)$/;
  const others = paths.filter((path) => !built.test(path) && !/^(abi|isa|src|docs)\//.test(path));
  expect(others.sort()).toEqual(['LICENSE', 'README.md', 'package.json']);
  expect(paths).not.toContain('dist/src/stale.d.ts');
});

describe.each([
  ['npm pack', tarball],
  ['a git URL', `git+${pathToFileURL(repository)}`],
])('installed in an empty folder from %s', (_, specifier) => {
  const project = temporaryFolder();
  const swage = (...args) =>
    spawnSync('node_modules/.bin/swage', args, { cwd: project, encoding: 'utf8', input: GCD });

  beforeAll(() => {
    writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
    succeed(project, 'npm', ...INSTALL, specifier);
  });

  test("tsc accepts every entry's declarations, and the README's first example runs", () => {
    const entries = ENTRIES.map((entry, index) => `export * as entry${index} from '${entry}';\n`);
    compileProject(project, { 'example.ts': README_EXAMPLE, 'entries.ts': entries.join('') });
    const lines = succeed(project, process.execPath, 'example.js').trimEnd().split('\n');
    expect(lines).toEqual(promisedLines(README_EXAMPLE));
  });

  test('the command reads its input, finds its packages and sets its exit status', () => {
    expect(swage('run', '-', 'gcd', '1071', '462')).toMatchObject({ stdout: '21\n', status: 0 });
    expect(swage('compile', '-', '--emit', 'asm').stdout).toMatch(/^gcd:.*\bret\b/ms);
    expect(swage('--version').stdout).toBe(`swage ${version}\n`);
    expect([swage('check', 'absent.ir').status, swage().status]).toEqual([1, 2]);
  });

  if (specifier !== tarball) return;

  test('a stack trace leads to the line of the source', () => {
    const script = "(await import('swage')).parse('?', (await import('swage/run')).hostTarget())";
    const flags = ['--enable-source-maps', '--input-type=module', '-e', script];
    const { stderr } = spawnSync(process.execPath, flags, { cwd: project, encoding: 'utf8' });
    const [, file, line] = /at .*\((.*swage\/src\/.*\.ts):(\d+):\d+\)/.exec(stderr);
    expect(readFileSync(file, 'utf8').split('\n')[line - 1]).toMatch(/new SwageError/);
  });

  test('no entry loads koffi or Capstone, nor does compiling; a listing loads Capstone', () => {
    for (const name of ['koffi', 'capstone-wasm']) {
      const folder = join(project, 'node_modules', name);
      writeFileSync(join(folder, 'package.json'), '{ "main": "trap.js" }');
      writeFileSync(join(folder, 'trap.js'), `console.log('loaded ${name}');`);
    }
    const script = `
      for (const entry of ${JSON.stringify(ENTRIES)}) await import(entry);
      const { compile, listing, parse, resolveTarget, writeObject } = await import('swage');
      const target = resolveTarget({ triple: 'x86_64-linux-gnu' });
      const code = compile(parse(${JSON.stringify(GCD)}, target));
      console.log(String.fromCharCode(...writeObject(code).subarray(1, 4)));
      await listing(code).catch(() => {});`;
    const output = succeed(project, process.execPath, '--input-type=module', '-e', script);
    expect(output).toBe('ELF\nloaded capstone-wasm\n');
    expect(swage('compile', '-', '-o', 'gcd.o')).toMatchObject({ stdout: '', status: 0 });
  });
});
