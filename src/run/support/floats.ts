import { Type } from '../../ir/types.js';
import * as arithmetic from './float-arithmetic.js';
import {
  changeFormat,
  fromInteger,
  ROUNDINGS,
  roundToWhole,
  toInteger,
} from './float-conversions.js';
import { FloatFormat } from './float-format.js';
import { INTEGER_MODES } from './integers.js';
import { helper, type NamedHelper, type Routine, type Term } from './routine.js';

/** The float helpers under the names that libgcc and C's library give them. */

type Operation = (f: FloatFormat, routine: Routine, ...operands: Term[]) => Term;

/** What each comparison answers for a NaN, so that its condition is false, or for `ne` true. */
const UNORDERED_ANSWERS = { eq: 1, ne: 1, lt: 1, le: 1, gt: -1, ge: -1 } as const;

function helpersOf(f: FloatFormat, mode: string, suffix: string): NamedHelper[] {
  const { type } = f;
  const closed = (name: string, arity: number, operation: Operation): NamedHelper =>
    helper(name, new Array(arity).fill(type), [type], (...operands) => operation(f, ...operands));
  return [
    closed(`__add${mode}3`, 2, arithmetic.add),
    closed(`__sub${mode}3`, 2, arithmetic.subtract),
    closed(`__mul${mode}3`, 2, arithmetic.multiply),
    closed(`__div${mode}3`, 2, arithmetic.divide),
    closed(`fma${suffix}`, 3, arithmetic.fusedMultiplyAdd),
    closed(`sqrt${suffix}`, 1, arithmetic.squareRoot),
    ...Object.entries(ROUNDINGS).map(([name, rounding]) =>
      helper(name + suffix, [type], [type], (routine, x) => roundToWhole(f, routine, x, rounding)),
    ),
    ...Object.entries(UNORDERED_ANSWERS).map(([name, answer]) =>
      helper(`__${name}${mode}2`, [type, type], [Type.I32], (routine, a, b) =>
        arithmetic.compare(f, a, b, routine.int(Type.I32, answer)),
      ),
    ),
    helper(`__unord${mode}2`, [type, type], [Type.I32], (_, a, b) =>
      f.isNaN(a).or(f.isNaN(b)).to(Type.I32),
    ),
    ...INTEGER_MODES.flatMap(([int, integer]) => [
      helper(`__float${int}${mode}`, [integer], [type], (routine, x) =>
        fromInteger(f, routine, x, true),
      ),
      helper(`__floatun${int}${mode}`, [integer], [type], (routine, x) =>
        fromInteger(f, routine, x, false),
      ),
      helper(`__fix${mode}${int}`, [type], [integer], (_, x) => toInteger(f, x, integer)),
      helper(`__fixuns${mode}${int}`, [type], [integer], (_, x) => toInteger(f, x, integer)),
    ]),
  ];
}

export function floatHelpers(): NamedHelper[] {
  const single = new FloatFormat(Type.F32);
  const double = new FloatFormat(Type.F64);
  const conversion = (name: string, from: FloatFormat, to: FloatFormat): NamedHelper =>
    helper(name, [from.type], [to.type], (routine, x) => changeFormat(from, to, routine, x));
  return [
    ...helpersOf(single, 'sf', 'f'),
    ...helpersOf(double, 'df', ''),
    conversion('__extendsfdf2', single, double),
    conversion('__truncdfsf2', double, single),
  ];
}
