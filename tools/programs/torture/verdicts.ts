import { statSync } from 'node:fs';
import { clangObject, swageObject } from '../build.js';
import type { Toolchain } from '../toolchains.js';
import { inScratch } from '../tools.js';
import { type Execution, execute, findPasses } from './execute.js';
import { emitTests } from './front-end.js';
import type { TortureTest } from './tests.js';

/** One toolchain for each architecture. */
export const TORTURED: readonly string[] = ['x86-64', 'aarch64', 't32', 'rv64'];

export interface Build {
  readonly toolchain: Toolchain;
  readonly clangFlags: readonly string[];
  readonly swageFlags: readonly string[];
}

/** A `crash` is Swage's own. A test is `left out` if it fails with clang alone too. */
export type Outcome = Execution['outcome'] | 'crash' | 'refused' | 'left out';

interface Result {
  readonly outcome: Outcome;
  readonly detail: string;
}

export interface Verdict extends Result {
  readonly name: string;
}

const BATCH_SIZE = 64;

/** The path of Swage's object, or why there is none. */
async function compile(file: string, build: Build, directory: string): Promise<string | Result> {
  if (statSync(file).size === 0) return { outcome: 'left out', detail: 'clang refuses the C' };
  try {
    return await swageObject(file, build.toolchain, directory, ['--check', ...build.swageFlags]);
  } catch (error) {
    const [, detail = String(error), code] = /error(\[([\w-]+)\]: .*)/.exec(String(error)) ?? [];
    return { outcome: code === undefined || code === 'internal' ? 'crash' : 'refused', detail };
  }
}

async function passesWithClang(file: string, toolchain: Toolchain): Promise<boolean> {
  // Or a test whose IR reaches `unreachable` may pass by running on into the next function.
  const clangFlags = [...toolchain.clangFlags, '-mllvm', '-trap-unreachable'];
  const object = await clangObject(file, { ...toolchain, clangFlags }).catch(() => undefined);
  return object !== undefined && (await execute(object, toolchain)).outcome === 'passed';
}

async function judgeBatch(
  tests: readonly TortureTest[],
  build: Build,
  directory: string,
): Promise<Verdict[]> {
  const { toolchain } = build;
  const files = await emitTests(tests, toolchain, build.clangFlags);
  const compiled: (string | Result)[] = [];
  for (const file of files) compiled.push(await compile(file, build, directory));
  await findPasses(
    compiled.filter((each) => typeof each === 'string'),
    toolchain,
    directory,
  );
  const verdicts: Verdict[] = [];
  for (const [index, made] of compiled.entries()) {
    const { name } = tests[index];
    const result = typeof made === 'string' ? await execute(made, toolchain) : made;
    const isSettled = result.outcome === 'passed' || result.outcome === 'left out';
    if (isSettled || (await passesWithClang(files[index], toolchain)))
      verdicts.push({ name, ...result });
    else verdicts.push({ name, outcome: 'left out', detail: "clang's build fails" });
  }
  return verdicts;
}

export async function* judgeTests(
  tests: readonly TortureTest[],
  build: Build,
): AsyncGenerator<Verdict> {
  const { name, isFreestanding } = build.toolchain;
  if (isFreestanding) throw new Error(`the torture tests need a C library, which ${name} lacks`);
  for (let start = 0; start < tests.length; start += BATCH_SIZE) {
    const batch = tests.slice(start, start + BATCH_SIZE);
    yield* await inScratch((directory) => judgeBatch(batch, build, directory));
  }
}
