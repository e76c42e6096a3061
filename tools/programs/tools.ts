import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Running outside tools, and keeping what they make. */

function findRoot(directory: string): string {
  return existsSync(join(directory, 'package.json')) ? directory : findRoot(dirname(directory));
}

/** The repository, whether this file runs from its source or from `dist/`. */
export const ROOT: string = findRoot(dirname(fileURLToPath(import.meta.url)));

/** A signal ended the command: it crashed, or ran out of time. */
export class Killed extends Error {}

export interface RunOptions {
  readonly cwd?: string;
  /** Of processor time, so that a busy machine does not change the outcome. */
  readonly seconds?: number;
}

/** Gives what the command prints. If it fails, the error holds what it had to say. */
export function run(command: readonly string[], options: RunOptions = {}): Promise<string> {
  const { cwd, seconds = 600 } = options;
  const limits = [`--cpu=${seconds}:${seconds + 1}`, '--core=0'];
  return new Promise((resolve, reject) => {
    execFile(
      'prlimit',
      [...limits, ...command],
      { cwd, maxBuffer: 2 ** 28 },
      (error, stdout, stderr) => {
        const line = command.join(' ');
        if (!error) resolve(stdout);
        else if (error.signal === 'SIGXCPU')
          reject(new Killed(`${line}\ndid not end in ${seconds} s`));
        else if (error.signal) reject(new Killed(`${line}\nended with ${error.signal}\n${stderr}`));
        else reject(new Error(`${line}\nended with ${error.code}\n${stderr}`));
      },
    );
  });
}

export async function inScratch<T>(
  work: (directory: string) => Promise<T>,
  parent = tmpdir(),
): Promise<T> {
  const directory = mkdtempSync(join(parent, 'swage-'));
  try {
    return await work(directory);
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}

export function contentsOf(...files: string[]): Buffer[] {
  return files.map((file) => readFileSync(file));
}

export const CACHE: string = join(ROOT, '.cache', 'programs');

/** Where a file that is made from `inputs` is kept. */
export function cachePath(name: string, inputs: readonly (string | Uint8Array)[]): string {
  const hash = createHash('sha256');
  for (const input of inputs) hash.update(`${input.length}:`).update(input);
  return join(CACHE, `${hash.digest('hex').slice(0, 16)}-${name}`);
}

/**
 * The path of a file in `.cache/`, which `make` writes unless it has done so for the same
 * `inputs`. A file appears whole or not at all, so several processes can share the cache.
 */
export async function cached(
  name: string,
  inputs: readonly (string | Uint8Array)[],
  make: (output: string) => Promise<unknown>,
): Promise<string> {
  const path = cachePath(name, inputs);
  if (existsSync(path)) return path;
  mkdirSync(CACHE, { recursive: true });
  await inScratch(async (directory) => {
    const output = join(directory, basename(path));
    await make(output);
    renameSync(output, path);
  }, CACHE);
  return path;
}
