import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { define, Module, resolveTarget, SwageError } from '../../src/index.js';
import { ROW_METHODS } from '../../src/ir/row-methods.js';
import { ALL_TYPES, typeName } from '../../src/ir/types.js';

const NAMES = ['isize', ...ALL_TYPES.map(typeName)];
const COUNTS = { unary: 1, binary: 2, ternary: 3 };

/** What `tsc` says of a program that imports the package. */
function typeErrors(source: string): string {
  mkdirSync('dist', { recursive: true });
  const folder = mkdtempSync(join('dist', 'types-'));
  const compilerOptions = {
    noEmit: true,
    noUnusedLocals: false,
    noUnusedParameters: false,
    rootDir: '../..',
    paths: { swage: ['../../src/index.ts'], 'swage/run': ['../../src/run/index.ts'] },
  };
  const config = {
    extends: '../../tsconfig.json',
    compilerOptions,
    include: ['../../src/**/*.d.ts'],
    files: ['a.ts'],
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
  writeFileSync(join(folder, 'a.ts'), source);
  const { status, stdout, stderr } = spawnSync('npx', ['tsc', '-p', folder], { encoding: 'utf8' });
  rmSync(folder, { recursive: true });
  const lines = source.split('\n');
  const quoted = stdout.replace(/a\.ts\((\d+),.*/g, (all, line) => `${all}\n${lines[line - 1]}`);
  return status === 0 ? '' : `tsc failed\n${quoted}${stderr}`;
}

/** For each operation and type, a line that compiles just if the verifier takes the instruction. */
function everyOperation(): string[] {
  const calls = ROW_METHODS.flatMap(({ name, row: { form } }) =>
    COUNTS[form] ? [[name, (x) => Array(COUNTS[form]).fill(x)]] : [],
  );
  calls.push(
    ['icmp', (x) => ['eq', x, x]],
    ['fcmp', (x) => ['oeq', x, x]],
    ['extractLane', (x) => [x, 0]],
    ['firstOn', (x) => [x]],
    ['splat', (x) => [x.type, 0]],
    ['load', (x) => [x.type, 0]],
    ['iota', (x) => [x.type]],
    ['whileLt', (x) => [x.type, 0, 1]],
    ['gather', (x) => [x.type, 0, 0, 1]],
    ['atomicLoad', (x) => ['acquire', x.type, 0]],
  );
  const lines = NAMES.map((name) => `declare const ${name}: Value<'${name}'>;`);
  define(new Module(resolveTarget({ triple: 'x86_64-linux-gnu' })), 'f', {}, (b) => {
    for (const [method, argumentsFor] of calls) {
      for (const name of NAMES) {
        const args = argumentsFor(b.literal(name, 0));
        const spelled = args.map((arg) => arg.type ?? JSON.stringify(arg));
        const call = `b.${method}(${spelled.join(', ')})`;
        try {
          lines.push(`exactly<'${b[method](...args).type}'>()(${call}, true);`);
        } catch (error) {
          if (!(error instanceof SwageError)) throw error;
          lines.push('// @ts-expect-error', `${call};`);
        }
      }
    }
  });
  return lines;
}

test('TypeScript refuses what the verifier does, and infers the types that the builder gives', () => {
  const examples = readFileSync(new URL('typed-program.txt', import.meta.url), 'utf8');
  const operations = everyOperation();
  expect(operations).toContain("exactly<'i16xN'>()(b.swidenLow(i8xN), true);");
  expect(operations).toContain('b.fadd(i32, i32);');
  expect(typeErrors([examples, ...operations].join('\n'))).toBe('');
});
