/** Builds many trials of one target at once, and runs them on one executor. */

import type { ObjectCode } from '../object/object-code.js';
import type { CompileOptions } from '../pipeline/compile.js';
import { compile } from '../pipeline/compile.js';
import type { AddressSpace } from '../run/address-space.js';
import { InternalError } from '../support/diagnostics.js';
import type { Compiler } from './compilers.js';
import { Cpu } from './cpu.js';
import { calleeModule, callerModule } from './ir-source.js';
import { judge, type Side } from './referee.js';
import type { Role, Trial } from './trial.js';

/** The other side of Swage's calls: a C compiler, or Swage itself. */
export interface Peer {
  readonly name: string;
  readonly compiler?: Compiler;
}

export interface Outcome {
  readonly trial: Trial;
  readonly fault?: string;
  /** What the C compiler said as it failed. The trial has then not run. */
  readonly compilerCrash?: string;
}

export class Batch {
  private readonly cpu: Cpu;
  private readonly space: AddressSpace | undefined;
  /** A fault in the compiler fails its own trial alone, so that it too can be shrunk. */
  private readonly crashes = new Map<Trial, string>();

  constructor(
    private readonly trials: readonly Trial[],
    optimize: CompileOptions['optimize'],
  ) {
    const objects = trials.flatMap((trial, index): ObjectCode[] => {
      const modules = [
        callerModule(trial, `caller${index}`),
        calleeModule(trial, `callee${index}`),
      ];
      try {
        return modules.map((module) => compile(module, { optimize, check: true }));
      } catch (error) {
        if (!(error instanceof InternalError)) throw error;
        this.crashes.set(trial, `Swage failed: ${error.message}`);
        return [];
      }
    });
    this.cpu = new Cpu(trials[0].target);
    try {
      this.space = objects.length > 0 ? this.cpu.link(objects) : undefined;
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** Calls both ways. It leaves out the trials that the peer's language cannot express. */
  against({ name, compiler }: Peer): Outcome[] {
    if (!compiler) return this.trials.map((trial) => this.run(trial));
    const chosen = this.trials.filter((trial) => compiler.canExpress(trial));
    if (chosen.length === 0) return [];
    // The trials of one signature differ only on Swage's side.
    const distinct = new Map(chosen.map((trial) => [trial.call, trial]));
    const sideAt = (address: bigint): Side => ({ name, isSwage: false, address });
    return compiler.build([...distinct.values()]).flatMap((part): Outcome[] => {
      const calls = part.trials.map(({ call }) => call);
      const trials = chosen.filter(({ call }) => calls.includes(call));
      if ('crash' in part) return trials.map((trial) => ({ trial, compilerCrash: part.crash }));
      const sides = this.cpu.load(part.executable, 2 * calls.length).map(sideAt);
      return trials.map((trial) => {
        const at = 2 * calls.indexOf(trial.call);
        return this.run(trial, { caller: sides[at], callee: sides[at + 1] });
      });
    });
  }

  private run(trial: Trial, other?: Readonly<Record<Role, Side>>): Outcome {
    if (this.crashes.has(trial)) return { trial, fault: this.crashes.get(trial) };
    const [caller, callee] = [this.ownSide(trial, 'caller'), this.ownSide(trial, 'callee')];
    const fault = judge(this.cpu, trial, caller, other?.callee ?? callee);
    return { trial, fault: fault ?? (other && judge(this.cpu, trial, other.caller, callee)) };
  }

  dispose(): void {
    this.cpu.dispose();
  }

  private ownSide(trial: Trial, role: Role): Side {
    const address = (this.space as AddressSpace).addressOf(role + this.trials.indexOf(trial));
    return { name: 'Swage', isSwage: true, address };
  }
}
