import { closestName } from '../../../isa/suggest.js';
import { type FunctionItem, isDefined } from '../../ir/items.js';
import type { Module } from '../../ir/module.js';
import { load } from '../../run/load.js';
import type { EngineName } from '../../run/program.js';
import { fail } from '../../support/diagnostics.js';
import { formatResults, parseCallArguments } from '../call-values.js';
import { type Command, OPTIMIZE_FLAG, optimizeLevel, UsageError } from '../command.js';
import { readModule, TARGET_FLAGS } from '../read-module.js';

const ENGINES: readonly EngineName[] = ['native', 'unicorn', 'qemu', 'interpreter'];

function definedFunction(module: Module, name: string): FunctionItem {
  const item = module.item(name) ?? module.item(name.replace(/^@/, ''));
  if (item?.kind === 'function' && isDefined(item)) return item;
  const names = module.items
    .filter((other) => other.kind === 'function' && isDefined(other))
    .map((other) => other.name);
  const closest = closestName(name, names);
  const listed = names.length > 0 ? `it defines ${names.slice(0, 10).join(', ')}` : 'add one';
  const fix = closest ? `did you mean '${closest}'?` : listed;
  return fail('unknown-function', `the file defines no function '${name}'; ${fix}`);
}

export const RUN: Command = {
  name: 'run',
  operands: 'FILE FUNCTION [ARG…]',
  summary: "Calls a function and prints its result. Arguments are the IR's literals.",
  example: 'swage run gcd.ir gcd 1071 462',
  flags: [
    {
      name: 'engine',
      value: ENGINES,
      help: 'how to run it; by default, the fastest way that is correct',
    },
    OPTIMIZE_FLAG,
    ...TARGET_FLAGS,
  ],

  async run(args, terminal) {
    const [path, name, ...words] = args.operands;
    if (name === undefined)
      throw new UsageError(`run needs a file and a function; try: ${this.example}`);
    const engine = args.flags.engine as EngineName | undefined;
    const emulated = engine === 'unicorn' || engine === 'qemu';
    const module = await readModule(path, args, terminal, emulated ? 'baseline' : 'native');
    const item = definedFunction(module, name);
    const values = parseCallArguments(module, item, words);
    const program = load(module, {
      engine,
      optimize: optimizeLevel(args),
      onWarning: terminal.report,
      print: (bytes) => terminal.print(bytes),
    });
    try {
      terminal.print(formatResults(module, item, program.call(item.name, ...values)));
    } finally {
      program.dispose();
    }
  },
};
