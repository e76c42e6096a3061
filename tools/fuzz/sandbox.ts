import { type ChildProcess, fork } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { Failure, Runner } from './trial.js';

const TICKS_PER_SECOND = 100;
const POLL_MILLISECONDS = 500;
/** Most of what a batch allocates dies young, and V8 spends less on optimising the compiler. */
const V8_OPTIONS = ['--min-semi-space-size=32', '--max-inlined-bytecode-size-cumulative=250'];

/** The processor time that a process has had. Unlike the clock, it does not depend on load. */
function secondsOf({ pid }: ChildProcess): number {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
    return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
  } catch {
    return 0;
  }
}

export interface SandboxOptions {
  /** After so much processor time for one trial, and a second for each load, it is a hang. */
  readonly seconds?: number;
  /** For the worker's Node. */
  readonly nodeOptions?: readonly string[];
}

/** Runs trials one at a time in a worker, which stays warm and is replaced if it dies or hangs. */
export class Sandbox {
  private worker: ChildProcess | undefined;

  constructor(private readonly options: SandboxOptions = {}) {}

  readonly run: Runner = (trial) => {
    const { seconds = 3, nodeOptions = [] } = this.options;
    this.worker ??= fork(new URL('worker.js', import.meta.url), {
      execArgv: [...V8_OPTIONS, ...nodeOptions],
    });
    const { worker } = this;
    const limit = secondsOf(worker) + seconds + trial.programs.length * trial.levels.length;
    return new Promise((resolve) => {
      const settle = (failure: Failure | undefined): void => {
        clearInterval(watch);
        worker.removeAllListeners('message').removeAllListeners('exit');
        if (failure?.kind === 'crash' || failure?.kind === 'hang') this.close();
        resolve(failure);
      };
      const watch = setInterval(() => {
        if (secondsOf(worker) > limit) settle({ kind: 'hang', message: 'it did not end' });
      }, POLL_MILLISECONDS);
      worker.on('message', ({ failure }: { failure?: Failure }) => settle(failure));
      worker.on('exit', (code, signal) =>
        settle({ kind: 'crash', message: `the process ended with ${signal ?? `status ${code}`}` }),
      );
      worker.send(trial);
    });
  };

  close(): void {
    this.worker?.kill('SIGKILL');
    this.worker = undefined;
  }
}
