import * as fs from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fail } from '../../support/diagnostics.js';
import { koffi, systemFunction } from '../host/ffi.js';

const pipe2 = systemFunction<[ends: Int32Array, flags: number]>('int pipe2(_Out_ int *, int)');
const actionsInit = systemFunction<[Uint8Array]>('int posix_spawn_file_actions_init(void *)');
const actionsFree = systemFunction<[Uint8Array]>('int posix_spawn_file_actions_destroy(void *)');
const addDup2 = systemFunction<[actions: Uint8Array, from: number, to: number]>(
  'int posix_spawn_file_actions_adddup2(void *, int, int)',
);
const posixSpawn = systemFunction<[Int32Array, string, Uint8Array, null, Words, Words]>(
  'int posix_spawn(_Out_ int *, const char *, void *, void *, const char **, const char **)',
);
const waitpid = systemFunction<[pid: number, null, number]>('int waitpid(int, void *, int)');
type Words = readonly (string | null)[];
/** More than a `posix_spawn_file_actions_t` takes. */
const ACTIONS_BYTES = 256;
const O_CLOEXEC = 0x80000;
const LOG_BYTES = 1000;

export function findCommand(name: string): string | undefined {
  const directories = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return directories.map((directory) => join(directory, name)).find((path) => fs.existsSync(path));
}

/** Node's own pipes to a child cannot be read synchronously. */
function openPipe(): [reader: number, writer: number] {
  const ends = new Int32Array(2);
  if (pipe2(ends, O_CLOEXEC) !== 0) {
    fail('engine-failed', 'cannot open a pipe to QEMU; dispose of programs that are not in use');
  }
  return [ends[0], ends[1]];
}

/**
 * Returns the child's number, or nothing if it cannot start. Node reaps its own children only when
 * the event loop turns, so a loop that loads and disposes would fill the process table.
 */
function spawn(words: readonly string[], stdio: readonly number[]): number | undefined {
  const [actions, pid] = [new Uint8Array(ACTIONS_BYTES), new Int32Array(1)];
  actionsInit(actions);
  for (const [standard, file] of stdio.entries()) addDup2(actions, file, standard);
  const error = posixSpawn(pid, words[0], actions, null, [...words, null], [null]);
  actionsFree(actions);
  return error === 0 ? pid[0] : undefined;
}

/** A running QEMU, with blocking pipes to the guest. It ends when they are closed. */
export class QemuProcess {
  private readonly requests: number;
  private readonly replies: number;
  /** QEMU's standard error, as a file that has no name. */
  private readonly log: number;
  private readonly pid: number | undefined;

  /** Waits for the first `greetingBytes` of output, by when QEMU has loaded `executable`. */
  constructor(command: string, cpu: string, executable: Uint8Array, greetingBytes: number) {
    const directory = fs.mkdtempSync(join(tmpdir(), 'swage-'));
    try {
      const program = join(directory, 'monitor');
      fs.writeFileSync(program, executable, { mode: 0o700 });
      this.log = fs.openSync(join(directory, 'log'), 'w+');
      const [input, requests] = openPipe();
      const [replies, output] = openPipe();
      this.requests = requests;
      this.replies = replies;
      // A failure to start shows as the end of the replies.
      this.pid = spawn([command, '-cpu', cpu, program], [input, output, this.log]);
      fs.closeSync(input);
      fs.closeSync(output);
      this.awaitGreeting(greetingBytes);
    } finally {
      fs.rmSync(directory, { recursive: true });
    }
  }

  send(bytes: Uint8Array): void {
    this.transfer(bytes.length, (done) => fs.writeSync(this.requests, bytes, done));
  }

  receive(size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    this.transfer(size, (done) => fs.readSync(this.replies, bytes, done, size - done, null));
    return bytes;
  }

  close(): void {
    for (const file of [this.requests, this.replies, this.log]) fs.closeSync(file);
    if (this.pid === undefined) return;
    process.kill(this.pid, 'SIGKILL');
    while (waitpid(this.pid, null, 0) === -1 && koffi().errno() === constants.errno.EINTR);
  }

  private awaitGreeting(size: number): void {
    try {
      this.receive(size);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  private transfer(size: number, step: (done: number) => number): void {
    for (let done = 0; done < size; ) {
      let moved = 0;
      try {
        moved = step(done);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
      }
      if (moved === 0) this.reportEnd();
      done += moved;
    }
  }

  private reportEnd(): never {
    const bytes = Buffer.alloc(LOG_BYTES);
    const said = bytes.toString('utf8', 0, fs.readSync(this.log, bytes, 0, LOG_BYTES, 0)).trim();
    const cause = said ? `, saying ${JSON.stringify(said)}` : '';
    return fail(
      'engine-failed',
      `QEMU has stopped${cause}; load the module again, or use another engine`,
    );
  }
}
