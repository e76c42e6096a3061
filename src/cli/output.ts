import { randomUUID } from 'node:crypto';
import {
  copyFileSync,
  existsSync,
  linkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { failOnFile } from './files.js';
import type { Terminal } from './terminal.js';

/** The one place where the command line writes files and standard output. */

const STANDARD_OUTPUT = 1;

/** Node's own stream ignores a short write to a file, and reports an error only later. */
export function writeStandardOutput(data: string | Uint8Array): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSync(STANDARD_OUTPUT, bytes, done);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // A reader such as `head` may close the pipe early.
      if (code === 'EPIPE' || code === 'EOF') return;
      if (code !== 'EAGAIN') failOnFile('write', 'standard output', error);
      // The pipe is full, and another process has told it not to block.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

function writing<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    return failOnFile('write', path, error);
  }
}

/** New contents for a file, which wait beside it. */
class Replacement {
  private readonly fresh: string;
  private readonly backup: string;

  constructor(
    private readonly path: string,
    private readonly exists: boolean,
  ) {
    const stem = join(dirname(path), `.swage-${randomUUID()}`);
    [this.fresh, this.backup] = [`${stem}.tmp`, `${stem}.old`];
  }

  prepare(data: string | Uint8Array): void {
    writeFileSync(this.fresh, data, { flag: 'wx' });
  }

  keepOld(): void {
    if (!this.exists) return;
    try {
      linkSync(this.path, this.backup);
    } catch {
      copyFileSync(this.path, this.backup);
    }
  }

  commit(): void {
    renameSync(this.fresh, this.path);
  }

  undo(): void {
    if (this.exists) renameSync(this.backup, this.path);
    else rmSync(this.path);
  }

  tidy(): void {
    for (const path of [this.fresh, this.backup]) if (existsSync(path)) rmSync(path);
  }
}

/** Writes every path's data or, if it cannot, leaves all the files as they were. */
export function writeOutputs(
  outputs: ReadonlyMap<string, string | Uint8Array>,
  terminal: Terminal,
): void {
  const files = new Map<string, Replacement>();
  const replaced: Replacement[] = [];
  try {
    for (const [path, data] of outputs) {
      writing(path, () => {
        const existing = path !== '-' && statSync(path, { throwIfNoEntry: false });
        // A device or a pipe must not be replaced by a file, nor a symbolic link.
        if (path === '-' || (existing && !existing.isFile())) return;
        const file = new Replacement(existing ? realpathSync(path) : path, Boolean(existing));
        files.set(path, file);
        file.prepare(data);
      });
    }
    // These cannot be taken back, so they wait until the files are ready.
    for (const [path, data] of outputs) {
      if (path === '-') terminal.print(data);
      else if (!files.has(path)) writing(path, () => writeFileSync(path, data));
    }
    for (const [path, file] of files) {
      if (replaced.length < files.size - 1) writing(path, () => file.keepOld());
      writing(path, () => file.commit());
      replaced.push(file);
    }
  } catch (error) {
    for (const file of replaced) file.undo();
    throw error;
  } finally {
    for (const file of files.values()) file.tidy();
  }
}
