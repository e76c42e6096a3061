import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { emitLlvm } from '../tools/programs/build.js';
import type { Toolchain } from '../tools/programs/toolchains.js';
import { cached, contentsOf, ROOT, run } from '../tools/programs/tools.js';

/** The small programs that every target is measured on, and how LLVM's side of them is built. */

const FOLDER = join(ROOT, 'bench', 'programs');

export const SMALL_PROGRAMS: readonly string[] = readdirSync(FOLDER)
  .filter((file) => file.endsWith('.c'))
  .map((file) => basename(file, '.c'));

/** Nothing is fused, so that the two builds round alike, and no header comes from a C library. */
const FLAGS = ['-ffp-contract=off', '-fno-math-errno', '-nostdlibinc'];

export function smallProgram(
  name: string,
  toolchain: Toolchain,
  flags: readonly string[] = [],
): Promise<string> {
  return emitLlvm(join(FOLDER, `${name}.c`), toolchain, [...FLAGS, ...flags]);
}

export function driver(name: 'timed' | 'counted', toolchain: Toolchain): Promise<string> {
  return emitLlvm(join(ROOT, 'bench', 'drivers', `${name}.c`), toolchain, []);
}

export function llcCommand(file: string, level: string, output: string): string[] {
  return ['llc-19', level, '-relocation-model=pic', '-filetype=obj', file, '-o', output];
}

export function llcObject(file: string): Promise<string> {
  const inputs = [...llcCommand('', '-O2', ''), ...contentsOf(file)];
  return cached(`${basename(file, '.ll')}.llc.o`, inputs, (output) =>
    run(llcCommand(file, '-O2', output)),
  );
}
