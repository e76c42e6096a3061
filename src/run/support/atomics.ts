import { Type } from '../../ir/types.js';
import { helper, type NamedHelper, type Term } from './routine.js';

/** libatomic's functions as plain accesses, which are indivisible where there is one thread. */

const UPDATES: Readonly<Record<string, (old: Term, operand: Term) => Term>> = {
  exchange: (_, operand) => operand,
  fetch_add: (old, operand) => old.add(operand),
  fetch_sub: (old, operand) => old.sub(operand),
  fetch_and: (old, operand) => old.and(operand),
  fetch_or: (old, operand) => old.or(operand),
  fetch_xor: (old, operand) => old.xor(operand),
  fetch_nand: (old, operand) => old.and(operand).not(),
};

const { Ptr, Bool, I8, I16, I32, I64, I128 } = Type;

/** The last parameters are orderings, which mean nothing here. */
function helpersOf(type: Type, log2: number): NamedHelper[] {
  const named = (stem: string): string => `__atomic_${stem}_${1 << log2}`;
  return [
    ...Object.entries(UPDATES).map(([stem, update]) =>
      helper(named(stem), [Ptr, type, I32], [type], (routine, address, operand) => {
        const old = routine.load(type, address);
        routine.store(update(old, operand), address);
        return old;
      }),
    ),
    helper(named('load'), [Ptr, I32], [type], (routine, address) => routine.load(type, address)),
    helper(named('store'), [Ptr, type, I32], [], (routine, address, value) => {
      routine.store(value, address);
      return [];
    }),
    helper(
      named('compare_exchange'),
      [Ptr, Ptr, type, I32, I32],
      [Bool],
      (routine, address, expected, value) => {
        const old = routine.load(type, address);
        const matches = old.is('eq', routine.load(type, expected));
        routine.store(matches.pick(value, old), address);
        routine.store(old, expected);
        return matches;
      },
    ),
  ];
}

export function atomicHelpers(): NamedHelper[] {
  const sized = [I8, I16, I32, I64, I128].flatMap(helpersOf);
  const fence = helper('__sync_synchronize', [], [], () => []);
  return [...sized, fence].map(([name, each]) => [name, { ...each, needsOneThread: true }]);
}
