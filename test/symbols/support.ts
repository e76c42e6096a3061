import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { resolveTarget } from '../../isa/target.js';
import { parse } from '../../src/ir/text/parser.js';
import { writeObject } from '../../src/object/write.js';
import { compile } from '../../src/pipeline/compile.js';
import { toolchainNamed } from '../../tools/programs/toolchains.js';
import { cached, inScratch, run } from '../../tools/programs/tools.js';

/** A Linux target, with the tools that link and run its programs. */
function system(name, triple, nop) {
  const { linker, runner } = toolchainNamed(name);
  const binutils = linker[0].replace('gcc', '');
  return { name, target: resolveTarget({ triple }), cc: linker[0], binutils, runner, nop };
}

export const SYSTEMS = [
  system('x86-64', 'x86_64-linux-gnu', '90'),
  system('aarch64', 'aarch64-linux-gnu', '1f2003d5'),
  system('a32', 'armv7-linux-gnueabihf', '00f020e3'),
  system('t32', 'thumbv7-linux-gnueabihf', '00bf'),
  system('rv64', 'riscv64-linux-gnu', '0100'),
];
export const [X86_64] = SYSTEMS;

const LINKERS = ['bfd', 'lld'];
export const withEachLinker = (systems) =>
  systems.flatMap((system) => LINKERS.map((linker) => ({ name: system.name, system, linker })));

/** A folder in which to build for one system with one linker. */
class Workshop {
  constructor(
    readonly cwd,
    readonly system,
    readonly linker,
  ) {}

  write(name, contents) {
    writeFileSync(join(this.cwd, name), contents);
    return name;
  }

  compile(text, options = {}) {
    return compile(parse(text, this.system.target), { check: true, ...options });
  }

  swage(name, text, options = {}) {
    return this.write(name, writeObject(this.compile(text, options)));
  }

  /** The path of an object that gcc has made. */
  c(text, ...flags) {
    const command = [this.system.cc, '-O1', '-fPIC', '-c', ...flags];
    return cached('symbols.o', [...command, text], (output) =>
      this.tool(...command, '-o', output, this.write('source.c', text)),
    );
  }

  tool(...command) {
    return run(command, { cwd: this.cwd });
  }

  link(output, ...inputs) {
    const choice = this.linker === 'lld' ? ['-B/usr/lib/llvm-19/bin', '-fuse-ld=lld'] : [];
    return this.tool(this.system.cc, ...choice, '-Wl,--fatal-warnings', '-o', output, ...inputs);
  }

  run(program, ...args) {
    return this.tool(...this.system.runner, `./${program}`, ...args);
  }

  async output(...inputs) {
    await this.link('program', ...inputs);
    return this.run('program');
  }

  /** The names that a file defines. */
  async names(file, ...flags) {
    const text = await this.tool('llvm-nm-19', '--defined-only', '-j', ...flags, file);
    return text.split('\n').filter(Boolean);
  }
}

export function inWorkshop({ system = X86_64, linker = 'bfd' }, work) {
  return inScratch((directory) => work(new Workshop(directory, system, linker)));
}

/** `export func @name() -> i32`, which gives `value`. */
export const giving = (name, value, attributes = '', reach = 'export ') =>
  `${reach}func @${name}() -> i32 ${attributes} {\nentry:\n  ret ${value}\n}\n`;
