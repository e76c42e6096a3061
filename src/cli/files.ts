import { createReadStream, readFileSync, statSync } from 'node:fs';
import { fail } from '../support/diagnostics.js';
import { checkFileSize, isLlvm, sourceBytes } from '../support/source-text.js';
import type { Terminal } from './terminal.js';

/** The one place where the command line reads its input. */

export interface Source {
  readonly file: string;
  readonly language: 'swage' | 'llvm';
  /** UTF-8, with no byte-order mark and with lines that end in a line feed. */
  readonly bytes: Uint8Array;
}

const SYSTEM_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or directory; check the path',
  ENOTDIR: 'a part of the path is not a directory; check the path',
  EISDIR: 'it is a directory; name a file',
  EACCES: 'permission is denied; change the permissions or the path',
  EFBIG: 'it would pass the limit on the size of a file; raise that with ulimit -f',
  ENOSPC: 'the disk is full; free some space',
};

export function failOnFile(verb: 'read' | 'write', path: string, error: unknown): never {
  const { code, message } = error as NodeJS.ErrnoException;
  if (!code) throw error;
  return fail(`cannot-${verb}`, `cannot ${verb} ${path}: ${SYSTEM_FAULTS[code] ?? message}`);
}

async function readStream(name: string, stream: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    checkFileSize(name, size);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function readBytes(path: string, terminal: Terminal): Promise<Buffer> {
  try {
    if (path === '-') return await readStream('standard input', terminal.streams.input());
    const status = statSync(path);
    // A pipe or a device does not tell its size, and may never end.
    if (!status.isFile()) return await readStream(path, createReadStream(path));
    checkFileSize(path, status.size);
    return readFileSync(path);
  } catch (error) {
    return failOnFile('read', path, error);
  }
}

/** Reads a file, or standard input for `-`, however an editor or a shell has saved it. */
export async function readSource(path: string, terminal: Terminal): Promise<Source> {
  const file = path === '-' ? '<stdin>' : path;
  const bytes = sourceBytes(await readBytes(path, terminal), file);
  terminal.addSource(file, bytes);
  if (bytes.length === 0) {
    const message = `${file} is empty; check the command that made it`;
    terminal.report({ severity: 'warning', code: 'empty-file', message });
  }
  return { file, bytes, language: isLlvm(bytes, file) ? 'llvm' : 'swage' };
}

/** Whether both paths exist and lead to one regular file. */
export function isSameFile(first: string, second: string): boolean {
  try {
    const [a, b] = [statSync(first, { bigint: true }), statSync(second, { bigint: true })];
    return a.isFile() && a.dev === b.dev && a.ino === b.ino;
  } catch {
    return false;
  }
}
