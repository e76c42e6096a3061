import { parse as parsePath, resolve } from 'node:path';
import type { Target } from '../../../isa/target.js';
import type { Module } from '../../ir/module.js';
import { printItems } from '../../ir/text/printer.js';
import { verify } from '../../ir/verifier.js';
import { flatBinary } from '../../link/image.js';
import { exportList, rootObject } from '../../object/link-files.js';
import { listing } from '../../object/listing.js';
import type { ObjectCode } from '../../object/object-code.js';
import { writeObject } from '../../object/write.js';
import type { CompileOptions } from '../../pipeline/compile.js';
import { compile, optimizeModule, settle } from '../../pipeline/compile.js';
import { lazy } from '../../support/lazy.js';
import { type Command, OPTIMIZE_FLAG, optimizeLevel, UsageError } from '../command.js';
import { isSameFile } from '../files.js';
import { writeOutputs } from '../output.js';
import { PASS_FLAGS, passOptions } from '../pass-flags.js';
import { readModule, TARGET_FLAGS } from '../read-module.js';

type Contents = string | Uint8Array;

interface Format {
  /** Of the file that is written if none is named. Text has none, and goes to standard output. */
  readonly extension?: string;
  /** `code` compiles the module, once however often it is called. */
  make(code: () => ObjectCode, module: Module, options: CompileOptions): Contents | Promise<string>;
}

const FORMATS: Readonly<Record<string, Format>> = {
  obj: {
    extension: '.o',
    make: (code) => writeObject(code()),
  },
  asm: {
    make: (code) => listing(code()),
  },
  ir: {
    make(_, module, options) {
      verify(module, options.onWarning);
      const settled = settle(module);
      return printItems(settled, optimizeModule(settled, options));
    },
  },
  bin: {
    extension: '.bin',
    make: (code) => flatBinary(code()),
  },
};

/** What can be written beside the output, by the flag that names its file. */
const LINK_FILES: Readonly<Record<string, Format>> = {
  'root-object': { extension: '.o', make: (code) => writeObject(rootObject(code())) },
  'export-list': { make: (code) => exportList(code()) },
};

interface Output {
  readonly flag: string;
  readonly path: string;
  readonly format: Format;
}

function checkOutputs(input: string, outputs: readonly Output[], isTerminal: boolean): void {
  for (const [index, { flag, path, format }] of outputs.entries()) {
    if (isSameFile(input, path)) {
      throw new UsageError(
        `the output would replace the input, ${input}; give another name to ${flag}`,
      );
    }
    const isShared = (other: Output): boolean =>
      resolve(other.path) === resolve(path) || isSameFile(other.path, path);
    const earlier = outputs.slice(0, index).find(isShared);
    if (earlier) {
      throw new UsageError(
        `${earlier.flag} and ${flag} both write ${path}; give each its own file`,
      );
    }
    if (path === '-' && format.extension && isTerminal) {
      throw new UsageError(`a terminal cannot show binary output; use --emit asm, or ${flag} OUT`);
    }
  }
}

function defaultOutput(input: string, { extension }: Format, target?: Target): string {
  if (!extension) return '-';
  if (input === '-')
    throw new UsageError('standard input gives no name for the output; add -o OUT');
  const isForMicrosoft = extension === '.o' && target?.triple.endsWith('-msvc');
  return parsePath(input).name + (isForMicrosoft ? '.obj' : extension);
}

export const COMPILE: Command = {
  name: 'compile',
  operands: 'FILE',
  summary:
    'Compiles a .ir or .ll file to an object file, a listing, optimised IR or a flat binary.',
  example: 'swage compile gcd.ir --cpu x86-64-v3 -o gcd.o',
  flags: [
    { name: 'output', short: 'o', value: 'OUT', help: 'where to write, or - for standard output' },
    { name: 'emit', value: Object.keys(FORMATS), help: 'what to write; obj by default' },
    OPTIMIZE_FLAG,
    { name: 'debug', short: 'g', help: 'add a line table, for a debugger' },
    { name: 'unwind-tables', value: ['yes', 'no'], help: 'yes by default, except on bare metal' },
    { name: 'check', help: "verify the compiler's own work after each pass" },
    { name: 'remarks', help: 'tell which calls were inlined, and why the others were not' },
    { name: 'function-sections', help: 'give each function a section that a linker can drop' },
    { name: 'data-sections', help: 'give each data item a section' },
    { name: 'for-executable', help: 'reach thread-local data faster; not for a shared library' },
    {
      name: 'root-object',
      value: 'OUT',
      help: 'also write an object that pulls this one from an archive',
    },
    { name: 'export-list', value: 'OUT', help: "also write the linker's list of what is exported" },
    ...PASS_FLAGS,
    ...TARGET_FLAGS,
  ],

  async run(args, terminal) {
    const { operands, flags } = args;
    if (operands.length !== 1) {
      throw new UsageError(`compile takes one file, not ${operands.length}; try: ${this.example}`);
    }
    const [input] = operands;
    const format = FORMATS[flags.emit ?? 'obj'];
    const outputsFor = (target?: Target): Output[] => {
      const main = flags.output ?? defaultOutput(input, format, target);
      const outputs = [{ flag: '-o', path: main, format }];
      for (const [name, extra] of Object.entries(LINK_FILES)) {
        const path = flags[name];
        if (path !== undefined) outputs.push({ flag: `--${name}`, path, format: extra });
      }
      checkOutputs(input, outputs, terminal.streams.output.isTTY === true);
      return outputs;
    };
    // Wrong usage is reported before any input is read, though only that may tell the target.
    outputsFor();
    const module = await readModule(input, args, terminal);
    const outputs = outputsFor(module.target);
    const options = {
      optimize: optimizeLevel(args),
      debug: flags.debug !== undefined,
      unwindTables: flags['unwind-tables'] ? flags['unwind-tables'] === 'yes' : undefined,
      check: flags.check !== undefined,
      functionSections: flags['function-sections'] !== undefined,
      dataSections: flags['data-sections'] !== undefined,
      forExecutable: flags['for-executable'] !== undefined,
      ...passOptions(args, terminal),
      onWarning: terminal.report,
      onRemark: flags.remarks === undefined ? undefined : terminal.report,
    };
    const code = lazy(() => compile(module, options));
    // Nothing is written until all of it has been made.
    const made = new Map<string, Contents>();
    for (const { path, format } of outputs)
      made.set(path, await format.make(code, module, options));
    writeOutputs(made, terminal);
  },
};
