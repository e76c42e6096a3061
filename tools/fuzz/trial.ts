/** Runs programs on the interpreter and as machine code, in this process, and compares. */
import { resolveTarget } from '../../isa/target.js';
import { Interpreter } from '../../src/ir/interpreter/interpreter.js';
import type { FunctionItem } from '../../src/ir/items.js';
import type { Module } from '../../src/ir/module.js';
import { parse } from '../../src/ir/text/parser.js';
import { verify } from '../../src/ir/verifier.js';
import { constructorsOf } from '../../src/run/constructors.js';
import { load } from '../../src/run/index.js';
import { type Configuration, type Level, nativeBitsOf } from '../configurations.js';
import { withBounds } from './bounds.js';
import { unsettled } from './unsettled.js';

export interface Trial {
  readonly configuration: Configuration;
  readonly levels: readonly Level[];
  /** They are loaded together, so their exported names must differ. */
  readonly programs: readonly string[];
  /** The programs may rely on what is unspecified, as those that the shrinker makes may. */
  readonly isSuspect?: boolean;
  /** If it is set, the compiler's bounds are shrunk, each to a value that this seed chooses. */
  readonly bounds?: number;
}

export interface Failure {
  /** `invalid` is a fault of the program, and the others are the compiler's. */
  readonly kind: 'invalid' | 'error' | 'wrong-result' | 'crash' | 'hang';
  readonly message: string;
}

/** Gives the first failure, if there is one. */
export type Runner = (trial: Trial) => Promise<Failure | undefined>;

/** The arguments of each call of a program, in order. */
export const INPUTS: readonly (readonly [number, bigint])[] = [
  [0x2545f491, 0x1234_5678_9abc_def1n],
  [-2, -(2n ** 63n)],
  [0x1b873593, 3n],
];

const STEP_LIMIT = 500_000;
const SECONDS_PER_CALL = 0.5;

export function entryOf(program: string): string {
  return /^export func @(run[.\d]*)\(/m.exec(program)?.[1] ?? 'run';
}

const widths = new Map<string, number>();

function interpret(module: Module, name: string, configuration: Configuration): number[] {
  const nativeBits = widths.get(configuration.name) ?? nativeBitsOf(configuration);
  widths.set(configuration.name, nativeBits);
  verify(module);
  const interpreter = new Interpreter(module, { nativeBits, stepLimit: STEP_LIMIT });
  for (const { item } of constructorsOf([module])) interpreter.call(item, []);
  return INPUTS.map(([hash, input]) => {
    const args = [BigInt(hash >>> 0), BigInt.asUintN(64, input)];
    return Number(interpreter.call(module.item(name) as FunctionItem, args)[0]) | 0;
  });
}

/** What the calls of a program return, by the interpreter. */
export function expectedResults(program: string, configuration: Configuration): number[] {
  return interpret(parse(program, resolveTarget(configuration)), entryOf(program), configuration);
}

/** Each batch would otherwise have its own, and the engines keep what they compile by target. */
const targets = new Map<string, ReturnType<typeof resolveTarget>>();

export function runTrial({
  configuration,
  levels,
  programs,
  isSuspect,
  bounds,
}: Trial): Failure | undefined {
  const target = targets.get(configuration.name) ?? resolveTarget(configuration);
  targets.set(configuration.name, target);
  const entries = programs.map(entryOf);
  let kind: Failure['kind'] = 'invalid';
  try {
    const modules = programs.map((program) => parse(program, target, 'program.ir'));
    const expected = modules.map((module, index) => {
      const results = interpret(module, entries[index], configuration);
      const other = isSuspect && expectedResults(unsettled(programs[index], module), configuration);
      if (other && other.join() !== results.join())
        throw new Error('it relies on what is unspecified');
      return results;
    });
    kind = 'error';
    for (const optimize of levels) {
      const { engine, vectorLength } = configuration;
      const options = { engine, vectorLength, optimize, check: true, timeLimit: SECONDS_PER_CALL };
      const loaded = withBounds(bounds, () => load(modules, options));
      try {
        for (const [index, entry] of entries.entries()) {
          const results = INPUTS.map((args) => loaded.call(entry, ...args));
          if (results.join() === expected[index].join()) continue;
          return {
            kind: 'wrong-result',
            message: `gave ${results.join(', ')} for ${expected[index].join(', ')}`,
          };
        }
      } finally {
        loaded.dispose();
      }
    }
    return undefined;
  } catch (error) {
    return { kind, message: error instanceof Error ? error.message : String(error) };
  }
}
