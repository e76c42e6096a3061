import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { parse } from '../../src/ir/text/parser.js';
import { readLlvm } from '../../src/llvm/reader.js';
import { writeObject } from '../../src/object/write.js';
import { compile } from '../../src/pipeline/compile.js';

export const sourcePath = (name) => join(import.meta.dirname, 'sources', name);
export const source = (name) => readFileSync(sourcePath(name), 'utf8');

export function codeOf(text, triple, options = {}) {
  return compile(parse(text, resolveTarget({ triple })), { check: true, ...options });
}

export const objectOf = (text, triple, options = {}) => writeObject(codeOf(text, triple, options));

/** It reads a variable of threads.ir from another object. */
export const THREAD_READER = `declare data @per_thread thread_local
export func @read_per_thread() -> i64 {
entry:
  %p = addr @per_thread
  %value = load i64 %p
  ret %value
}`;

/** Nothing refers to it, so only a root object takes it out of an archive. */
export const REGISTERED = 'data @entry used(linker) = { "only in an archive" }';

/** A C file that goes through clang's front end and Swage. */
export function objectOfC(name, triple, ...flags) {
  const emit = [`--target=${triple}`, '-S', '-emit-llvm', '-o', '-', ...flags, sourcePath(name)];
  return writeObject(compile(readLlvm(execFileSync('clang-19', emit)), { check: true }));
}

/** A folder that lasts as long as the tests around the call. */
export function workspace() {
  const folder = mkdtempSync(join(tmpdir(), 'swage-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return {
    path: (name) => join(folder, name),
    read: (name) => readFileSync(join(folder, name)),
    write(files) {
      for (const name in files) writeFileSync(join(folder, name), files[name]);
      return Object.keys(files);
    },
    /** Gives what the tool prints. Even a warning fails the test. */
    tool(command, ...args) {
      const options = { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 28 } as const;
      const { status, stdout, stderr, error } = spawnSync(command, args.flat(), options);
      expect({ status, error, stderr }).toEqual({ status: 0, stderr: '' });
      return stdout;
    },
  };
}

/** The functions of first.ir and second.ir, with what each must give. */
export const CHECKS = Object.fromEntries(
  [
    ...(source('first.ir') + source('second.ir')).matchAll(/; gives (\d+).*\nexport func @(\w+)/g),
  ].map(([, value, name]) => [name, Number(value)]),
);

/** Which of first.ir's unreferenced items a linked file still holds. */
export function survivorsIn(file) {
  const marks = {
    unused_data: 'first: never used',
    kept_data: 'first: kept for the linker',
    compiler_data: 'first: kept for the compiler',
    unused_function: 'first: for a dead function',
    kept_function: 'first: for a kept function',
  };
  return Object.keys(marks).filter((name) => file.includes(marks[name]));
}
