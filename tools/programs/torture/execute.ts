import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { link } from '../build.js';
import type { Toolchain } from '../toolchains.js';
import { cached, cachePath, contentsOf, inScratch, ROOT, run } from '../tools.js';

/** Links and runs objects that check themselves. What each did is kept by a hash of its bytes. */

export interface Execution {
  readonly outcome: 'passed' | 'wrong result' | 'not linked';
  readonly detail: string;
}

const PASSED: Execution = { outcome: 'passed', detail: '' };
const SECONDS = 10;
const LOADER = join(ROOT, 'tools', 'programs', 'torture', 'loader.c');
const RECORD = 'execution.json';

function inputsOf(object: string, { name }: Toolchain): (string | Uint8Array)[] {
  return [name, ...contentsOf(object)];
}

async function runAsProgram(object: string, toolchain: Toolchain, cwd: string): Promise<Execution> {
  let outcome: Execution['outcome'] = 'not linked';
  try {
    // Some tests call `tmpnam`, of which the linker warns, and clang's atomics may be calls.
    const inputs = ['-Wl,--no-fatal-warnings,--as-needed', object, '-latomic'];
    const command = await link(inputs, toolchain, join(cwd, 'program'));
    outcome = 'wrong result';
    await run(command, { cwd, seconds: SECONDS });
    return PASSED;
  } catch (error) {
    const [, ...lines] = (error as Error).message.split('\n');
    const missing = /undefined reference to .*/.exec(lines.join('\n'));
    return { outcome, detail: missing?.[0] ?? lines.slice(0, 2).join(' ').trim() };
  }
}

export async function execute(object: string, toolchain: Toolchain): Promise<Execution> {
  const record = await cached(RECORD, inputsOf(object, toolchain), async (output) => {
    const execution = await inScratch((directory) => runAsProgram(object, toolchain, directory));
    writeFileSync(output, JSON.stringify(execution));
  });
  return JSON.parse(readFileSync(record, 'utf8'));
}

/**
 * Spares `execute` most of its work. As shared libraries under one loader, objects need neither a
 * link with the C library nor a start of QEMU each. Only a pass is recorded: an object can fail
 * here and be right as a program.
 */
export async function findPasses(
  objects: readonly string[],
  toolchain: Toolchain,
  cwd: string,
): Promise<void> {
  const recordOf = (object: string): string => cachePath(RECORD, inputsOf(object, toolchain));
  const unknown = objects.filter((object) => !existsSync(recordOf(object)));
  if (unknown.length === 0) return;
  const { linker, runner } = toolchain;
  const loader = await cached('loader', inputsOf(LOADER, toolchain), (output) =>
    link(['-Wl,--no-as-needed', LOADER], toolchain, output),
  );
  const script = `ld=$("$0" -print-prog-name=ld) libgcc=$("$0" -print-libgcc-file-name)
    for object; do "$ld" -shared -Bsymbolic -z text "$object" "$libgcc" -o "$object.so" || :; done`;
  await run(['sh', '-c', script, linker[0], ...unknown]);
  const printed = await run([...runner, loader, ...unknown.map((each) => `${each}.so`)], { cwd });
  const passed = printed.split('\n');
  for (const object of unknown.filter((each) => passed.includes(`${each}.so`))) {
    await cached(RECORD, inputsOf(object, toolchain), async (output) =>
      writeFileSync(output, JSON.stringify(PASSED)),
    );
  }
}
