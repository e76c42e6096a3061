/** Runs gcc or clang, with the flags that make it follow a target's convention. */

import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Target } from '../../isa/target.js';
import { fail, SwageError } from '../support/diagnostics.js';
import { descriptorOf } from '../targets/index.js';
import { cSource, existsInC, overwhelmsClang, TABLE_NAME } from './c-source.js';
import { type Executable, readExecutable } from './executable.js';
import { existsInLlvm, llvmSource } from './llvm-source.js';
import type { Trial } from './trial.js';

/** For a program with no library, whose entry point is the table. */
function linkFlags({ system, triple }: Target): string[] {
  if (system === 'darwin') return ['-nostdlib', `-Wl,-e,_${TABLE_NAME},-no_fixup_chains`];
  if (triple.endsWith('-msvc')) return ['-nostdlib', `-Wl,-entry:${TABLE_NAME},-subsystem:console`];
  return ['-nostdlib', '-static', `-Wl,-e,${TABLE_NAME}`];
}

/** At `-O0`, compilers extend again what they receive, which would hide a sender's fault. */
const COMMON_FLAGS = `-O1 -w -ffreestanding -fvisibility=hidden -fno-strict-aliasing
  -fno-stack-protector -fno-asynchronous-unwind-tables -fno-unwind-tables`.split(/\s+/);
const MESSAGE_LIMIT = 2000;

function gccMachine(target: Target): string | undefined {
  const { system, triple } = target;
  if (triple === 'x86_64-windows-gnu') return 'x86_64-w64-mingw32';
  if (system === 'windows' || system === 'darwin') return undefined;
  return descriptorOf(target).conformance.gcc;
}

class ToolFailure extends SwageError {
  constructor(
    program: string,
    readonly said: string,
  ) {
    const message = `${program} failed; check its flags. It said:\n${said}`;
    super([{ severity: 'error', code: 'compiler-failed', message }]);
  }
}

/** Gives the output, or nothing if there is no such program. */
function tryTool([program, ...args]: readonly string[], cwd?: string): string | undefined {
  const { error, status, signal, stdout, stderr } = spawnSync(program, args, {
    cwd,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  if ((error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT') return undefined;
  if (!error && status === 0) return stdout.trim();
  const said = error?.message ?? stderr.trim().slice(0, MESSAGE_LIMIT);
  throw new ToolFailure(program, said || `it ended with ${signal ?? `status ${status}`}`);
}

function runTool(words: readonly string[], cwd?: string): string {
  const output = tryTool(words, cwd);
  return output ?? fail('no-compiler', `there is no ${words[0]}; install it, or give its path`);
}

/** Some trials, with their program or with what the compiler said as it failed. */
type Part = { readonly trials: readonly Trial[] } & (
  | { readonly executable: Executable }
  | { readonly crash: string }
);

/** A C compiler, set up for one target. */
export class Compiler {
  private constructor(
    readonly command: readonly string[],
    readonly isClang: boolean,
  ) {}

  /**
   * `name` is a program and perhaps flags, split at spaces and not by a shell. Plain `gcc` stands
   * for the target's cross compiler. Gives nothing if the compiler is not for this target.
   */
  static find(name: string, target: Target): Compiler | undefined {
    const [given, ...flags] = name.trim().split(/\s+/);
    if (!given) fail('no-compiler', 'the name of the C compiler is empty; name gcc or clang');
    const machine = gccMachine(target);
    const own = [
      ...COMMON_FLAGS,
      // Windows's code is always position-independent, and clang refuses the flag there.
      ...(target.system === 'windows' ? [] : ['-fPIE']),
      ...(descriptorOf(target).conformance.flags?.(target) ?? []),
      ...linkFlags(target),
      ...flags,
    ];
    const cross = given === 'gcc' && machine && `${machine}-gcc`;
    if (cross && tryTool([cross, '--version'])) return new Compiler([cross, ...own], false);

    const program = given.includes('/') ? resolve(given) : given;
    if (runTool([program, '--version']).includes('clang')) {
      return new Compiler([program, `--target=${target.triple}`, '-fuse-ld=lld', ...own], true);
    }
    const kind = (triple = ''): string =>
      `${/^(arm|[^-]*)/.exec(triple)?.[0]} ${triple.includes('mingw')}`;
    const fits = kind(runTool([program, '-dumpmachine'])) === kind(machine);
    return fits ? new Compiler([program, ...own], false) : undefined;
  }

  canExpress(trial: Trial): boolean {
    if (this.isClang && overwhelmsClang(trial)) return false;
    return existsInC(trial) || (this.isClang && existsInLlvm(trial));
  }

  /**
   * Programs for as many of `trials` as it can compile. If it fails, each half is tried apart, down
   * to the trials at fault. A failure with no trials at all is one of the set-up, and is thrown.
   */
  build(trials: readonly Trial[]): Part[] {
    const whole = this.tryToCompile(trials);
    if (!('crash' in whole)) return [whole];
    this.compile([]);
    return this.bisect(whole);
  }

  private bisect(part: Part): Part[] {
    const { trials } = part;
    if (!('crash' in part) || trials.length === 1) return [part];
    const middle = trials.length >> 1;
    const halves = [trials.slice(0, middle), trials.slice(middle)];
    return halves.flatMap((half) => this.bisect(this.tryToCompile(half)));
  }

  private tryToCompile(trials: readonly Trial[]): Part {
    try {
      return { trials, executable: this.compile(trials) };
    } catch (error) {
      if (!(error instanceof ToolFailure)) throw error;
      return { trials, crash: error.said };
    }
  }

  private compile(trials: readonly Trial[]): Executable {
    const directory = mkdtempSync(join(tmpdir(), 'swage-'));
    try {
      const sources = Object.entries({ 'c.c': cSource(trials), 'llvm.ll': llvmSource(trials) });
      const files = sources.flatMap(([name, text]) => {
        if (text !== undefined) writeFileSync(join(directory, name), text);
        return text === undefined ? [] : name;
      });
      runTool([...this.command, ...files, '-o', 'program.exe'], directory);
      return readExecutable(readFileSync(join(directory, 'program.exe')));
    } finally {
      rmSync(directory, { recursive: true });
    }
  }
}
