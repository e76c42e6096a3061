import { Type } from '../../ir/types.js';
import { type Helper, helper, type NamedHelper, type Routine, type Term } from './routine.js';

/** libgcc's multiplication and division, from shifts and sums alone. */

/** GCC's names for the machine modes. */
export const INTEGER_MODES: readonly (readonly [string, Type])[] = [
  ['si', Type.I32],
  ['di', Type.I64],
  ['ti', Type.I128],
];

export type Division = [quotient: Term, remainder: Term];

function multiply(routine: Routine, a: Term, b: Term): Term {
  const [product] = routine.loop(
    [a.like(0), a, b],
    (_sum, _addend, bits) => bits.is('ne', 0),
    (sum, addend, bits) => [
      bits.and(1).is('ne', 0).pick(sum.add(addend), sum),
      addend.shl(1),
      bits.lshr(1),
    ],
  );
  return product;
}

/** Long division, from the highest place at which the divisor could fit. */
export function divideUnsigned(routine: Routine, a: Term, b: Term): Division {
  routine.trapIf(b.is('eq', 0));
  const places = b.leadingZeros().sub(a.leadingZeros()).smax(0);
  const [quotient, remainder] = routine.loop(
    [a.like(0), a, b.shl(places), places],
    (_digits, _rest, _step, left) => left.is('sge', 0),
    (digits, rest, step, left) => {
      const fits = rest.is('uge', step);
      return [digits.shl(1).or(fits), fits.pick(rest.sub(step), rest), step.lshr(1), left.sub(1)];
    },
  );
  return [quotient, remainder];
}

export function divideSigned(routine: Routine, a: Term, b: Term): Division {
  const [aNegative, bNegative] = [a.is('slt', 0), b.is('slt', 0)];
  const [quotient, remainder] = divideUnsigned(
    routine,
    a.negatedIf(aNegative),
    b.negatedIf(bNegative),
  );
  return [quotient.negatedIf(aNegative.xor(bNegative)), remainder.negatedIf(aNegative)];
}

const OPERATIONS: Readonly<Record<string, Helper['build']>> = {
  mul: multiply,
  udiv: (routine, a, b) => divideUnsigned(routine, a, b)[0],
  umod: (routine, a, b) => divideUnsigned(routine, a, b)[1],
  div: (routine, a, b) => divideSigned(routine, a, b)[0],
  mod: (routine, a, b) => divideSigned(routine, a, b)[1],
};

export function integerHelpers(): NamedHelper[] {
  return INTEGER_MODES.flatMap(([mode, type]) =>
    Object.entries(OPERATIONS).map(([name, build]) =>
      helper(`__${name}${mode}3`, [type, type], [type], build),
    ),
  );
}
