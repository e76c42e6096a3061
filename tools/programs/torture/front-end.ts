import { spawnSync } from 'node:child_process';
import { existsSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { emitLlvmCommand } from '../build.js';
import type { Toolchain } from '../toolchains.js';
import { CACHE, cachePath, contentsOf, inScratch, run } from '../tools.js';
import type { TortureTest } from './tests.js';

/** Clang takes ten times as long to start as to compile a test, so one `-cc1` is given many. */

interface Job {
  readonly source: string;
  readonly output: string;
}

/** What the driver would run, without the names of its input and output. */
function cc1Command([driver, ...flags]: readonly string[]): string[] {
  const { stderr, error } = spawnSync(driver, [...flags, '-###', '-x', 'c', '-'], {
    encoding: 'utf8',
  });
  const line = stderr?.split('\n').find((each) => each.includes('"-cc1"'));
  if (!line) throw new Error(`${driver} ${flags.join(' ')}\n${error?.message ?? stderr}`);
  const words = [...line.matchAll(/"([^"]*)"/g)].map(([, word]) => word);
  const dropped = ['-o', '-main-file-name'];
  return words
    .slice(0, -1)
    .filter((word, at) => !dropped.includes(word) && !dropped.includes(words[at - 1]));
}

/** The sources lie in one folder. Clang writes beside each, and nothing more after an error. */
async function compileAll(
  command: readonly string[],
  jobs: readonly Job[],
  cwd: string,
): Promise<void> {
  const cc1 = [...cc1Command(command), '-I', dirname(jobs[0].source)];
  const inputOf = ({ source }: Job): string => basename(source);
  for (const job of jobs) symlinkSync(job.source, join(cwd, inputOf(job)));
  for (let done = 0; done < jobs.length; ) {
    await run([...cc1, ...jobs.slice(done).map(inputOf)], { cwd }).catch(() => undefined);
    for (let failed = false; !failed && done < jobs.length; done++) {
      const made = join(cwd, `${basename(jobs[done].source, '.c')}.ll`);
      failed = !existsSync(made);
      if (failed) writeFileSync(made, '');
      renameSync(made, jobs[done].output);
    }
  }
}

/** The `.ll` file of each test. It is empty if clang refuses the C. */
export async function emitTests(
  tests: readonly TortureTest[],
  toolchain: Toolchain,
  flags: readonly string[],
): Promise<string[]> {
  const groups = new Map<string, { command: string[]; jobs: Job[] }>();
  const files = tests.map(({ source, flags: own }) => {
    const command = emitLlvmCommand(toolchain, [...flags, ...own]);
    const name = `${basename(source, '.c')}.${toolchain.name}.ll`;
    const output = cachePath(name, [...command, ...contentsOf(source)]);
    if (existsSync(output)) return output;
    const key = `${dirname(source)} ${own}`;
    const group = groups.get(key) ?? { command, jobs: [] };
    groups.set(key, group);
    if (!group.jobs.some((job) => job.source === source)) group.jobs.push({ source, output });
    return output;
  });
  for (const { command, jobs } of groups.values())
    await inScratch((directory) => compileAll(command, jobs, directory), CACHE);
  return files;
}
