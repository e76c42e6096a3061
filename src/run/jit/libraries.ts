import { checkList, refuse } from '../../builder/describe.js';
import type { Module } from '../../ir/module.js';
import { compareModules } from '../../ir/verifier/across-modules.js';
import { fail, SwageError } from '../../support/diagnostics.js';
import { koffi, type Library, symbolIn } from '../host/ffi.js';
import type { JitOptions, Program } from '../program.js';
import { NativeProgram } from './native-program.js';

function open(name: string): Library {
  const { load } = koffi();
  try {
    return load(name);
  } catch (error) {
    const cause = `cannot load ${name} (${(error as Error).message})`;
    return fail('bad-library', `${cause}; give its path, or its whole file name`);
  }
}

function checkProgram(program: Program, users: readonly Module[]): NativeProgram {
  if (!(program instanceof NativeProgram)) refuse(program, "a library's name or a program of jit");
  program.checkLive();
  // A module may define a name again, and then uses its own.
  const clashes = compareModules([...users, ...program.modules]).filter(
    ({ code }) => code === 'declaration-mismatch',
  );
  if (clashes.length > 0) throw new SwageError(clashes);
  return program;
}

/** Where a program finds what it imports. koffi closes a library when nothing refers to it. */
export class Libraries {
  private readonly all: readonly (Library | NativeProgram)[];

  constructor(users: readonly Module[], given: JitOptions['libraries'] = []) {
    this.all = checkList(given, 'libraries').map((each) =>
      typeof each === 'string' ? open(each) : checkProgram(each, users),
    );
  }

  get programs(): NativeProgram[] {
    return this.all.filter((each) => each instanceof NativeProgram);
  }

  resolve(name: string): bigint | undefined {
    for (const each of this.all) {
      const address = each instanceof NativeProgram ? each.resolve(name) : symbolIn(each, name);
      if (address) return address;
    }
    return undefined;
  }
}
