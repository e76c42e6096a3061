import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { resolveTarget } from '../../isa/target.js';
import { parse } from '../../src/ir/text/parser.js';
import { writeObject } from '../../src/object/write.js';
import { compile } from '../../src/pipeline/compile.js';
import { toolchainNamed } from '../../tools/programs/toolchains.js';
import { cached, contentsOf, run } from '../../tools/programs/tools.js';
import { matchesFilter } from '../support/configurations.js';

function system(name, toolchain, options, cpu?) {
  const { linker, runner } = toolchainNamed(toolchain);
  return {
    name,
    target: resolveTarget(options),
    compiler: linker[0],
    runner: cpu ? [...runner, '-cpu', cpu] : runner,
  };
}

const [A64, RV64] = [{ triple: 'aarch64-linux-gnu' }, { triple: 'riscv64-linux-gnu' }];

export const SYSTEMS = [
  system('x86-64', 'x86-64', { triple: 'x86_64-linux-gnu' }),
  system('aarch64', 'aarch64', A64, 'cortex-a72'),
  system('aarch64-paca', 'aarch64', { ...A64, features: '+paca,+bti' }, 'max'),
  system('sve-384', 'aarch64', { ...A64, features: '+sve' }, 'max,sve-max-vq=3'),
  system('a32', 'a32', { triple: 'armv7-linux-gnueabihf' }),
  system('t32', 't32', { triple: 'thumbv7-linux-gnueabihf', features: '+neon' }),
  system('rv64', 'rv64', RV64),
  system('rv64-v256', 'rv64', { ...RV64, features: '+v' }, 'rv64,v=true,vext_spec=v1.0,vlen=256'),
].filter(({ name }) => matchesFilter('SWAGE_CONFIG', name));

export const TAKES_ALL = process.env.SWAGE_ALL === '1';

/** The systems that `names` matches, or all of them with `SWAGE_ALL`. */
export const sample = (names) => SYSTEMS.filter(({ name }) => TAKES_ALL || names.test(name));

export const LINKERS = {
  'GNU ld': ['-fuse-ld=bfd'],
  lld: ['-B/usr/lib/llvm-19/bin', '-fuse-ld=lld'],
};

export function writeModule(path, text, target, options) {
  writeFileSync(path, writeObject(compile(parse(text, target), options)));
  return path;
}

/** The object of one of the C++ files here. */
export function compiled({ compiler }, name) {
  const source = join(import.meta.dirname, `${name}.cpp`);
  const command = [compiler, '-O2', '-g', '-fomit-frame-pointer', '-c', source];
  return cached(`${name}.o`, [command.join(' '), ...contentsOf(source)], (output) =>
    run([...command, '-o', output]),
  );
}

/** A linker's warning fails the test. */
export async function link({ compiler }, program, inputs) {
  await run([compiler, ...inputs, '-lstdc++', '-Wl,--fatal-warnings', '-o', program]);
  return program;
}

/** Runs gdb's commands on a program that has not yet reached `main`. Gives what gdb prints. */
export async function debug({ runner }, program, commands) {
  const gdb = (name, start) =>
    run([
      name,
      ...['-nx', '-batch', '-iex', 'set debuginfod enabled off', '-iex', 'set auto-solib-add off'],
      ...[...start, ...commands].flatMap((command) => ['-ex', command]),
      program,
    ]);
  if (runner.length === 0) return gdb('gdb', ['starti']);
  const socket = `${program}.socket`;
  const qemu = spawn(runner[0], [...runner.slice(1), '-g', socket, program], { stdio: 'ignore' });
  const ended = once(qemu, 'exit');
  try {
    while (!existsSync(socket) && qemu.exitCode === null) await setTimeout(10);
    return await gdb('gdb-multiarch', [`set sysroot ${runner[2]}`, `target remote ${socket}`]);
  } finally {
    qemu.kill('SIGKILL');
    await ended;
  }
}
