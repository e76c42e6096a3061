import type { Value } from '../../ir/body.js';
import type { FunctionBuilder } from '../../ir/builder.js';
import { asInteger, floatFormatOf, maskFor } from '../../ir/types.js';
import { fail } from '../../support/diagnostics.js';
import { callMath, callScalarMath } from '../body/libm.js';
import { plainFormal } from '../syntax/attributes.js';
import { partwise, requireKind } from '../values/arithmetic.js';
import { CASTS } from '../values/casts.js';
import { direct, type LaneOperation } from '../values/integers.js';
import { Kind, type Operand } from '../values/types.js';
import {
  type Intrinsic,
  type IntrinsicCall,
  type IntrinsicTable,
  immediate,
  intrinsic,
  rowsFor,
} from './intrinsic.js';

function apply({ b, params, args }: IntrinsicCall, operation: LaneOperation): Operand {
  requireKind(params[0].type, Kind.Float, 'this intrinsic');
  return partwise(b, params[0].type, operation, args[0], args[1], args[2]);
}

function native(shape: string, operation: LaneOperation): Intrinsic {
  return intrinsic(shape, (call) => apply(call, operation));
}

function unary(method: 'sqrt' | 'fabs' | 'floor' | 'ceil' | 'ftrunc' | 'nearest'): Intrinsic {
  return native('T', (b, _, x) => b[method](x));
}

const fused: LaneOperation = (b, _, x, y, z) => b.fma(x, y, z);
const unfused: LaneOperation = (b, _, x, y, z) => b.fadd(b.fmul(x, y), z);

/** Ties go away from zero. Adding the float just below a half leaves smaller fractions alone. */
function roundAway(b: FunctionBuilder, _bits: number, x: Value): Value {
  const type = b.typeOf(x);
  const almostHalf = b.float(type, 0.5 - 2 ** (-2 - floatFormatOf(type).fractionBits));
  return b.ftrunc(b.fadd(x, b.copysign(almostHalf, x)));
}

/** `lround`, `llrint` and the like. */
function roundToInteger(round: LaneOperation): Intrinsic {
  return intrinsic('*', (call) =>
    CASTS.fptosi(call.b, call.params[0].type, call.type, apply(call, round)),
  );
}

/** The bits of each class are a range. `classes` is the mask that `llvm.is.fpclass` takes. */
function isInClass(b: FunctionBuilder, x: Value, classes: number): Value {
  const type = asInteger(b.typeOf(x));
  const { sign, infinity, quiet } = floatFormatOf(b.typeOf(x));
  const whole = b.bitcast(x, type);
  const magnitude = b.and(whole, b.int(type, sign - 1n));
  let result = b.int(maskFor(type), 0);
  const include = (value: Value, from: bigint, to: bigint): void => {
    const isWithin = b.icmp('ult', b.sub(value, b.int(type, from)), b.int(type, to - from));
    result = b.or(result, isWithin);
  };
  if (classes & 1) include(magnitude, infinity + 1n, infinity + quiet);
  if (classes & 2) include(magnitude, infinity + quiet, sign);
  // Zero, subnormal, normal and infinite: upwards from bit 6 if positive, and down from 5 if not.
  const bounds = [0n, 1n, sign - infinity, infinity, infinity + 1n];
  for (let rank = 0; rank < 4; rank++) {
    const [from, to] = bounds.slice(rank);
    const [positive, negative] = [classes & (64 << rank), classes & (32 >> rank)];
    if (positive) include(negative ? magnitude : whole, from, to);
    else if (negative) include(whole, sign + from, sign + to);
  }
  return result;
}

/** A library function of a float and an `int`. */
function withExponent(name: string): Intrinsic {
  return intrinsic('T*', ({ scope, type, params, args }) => {
    const exponent = { ...plainFormal(params[1].type.element), extension: 'sext' as const };
    return callMath(scope, name, type, args, [exponent]);
  });
}

/** A scalar function that gives its second result through a pointer. */
function withSecondResult(name: string): Intrinsic {
  return intrinsic('*', ({ scope, b, type, params: [param], args: [x] }) => {
    const second = type.fields[1]?.scalar;
    if (!second || !param.type.scalar) {
      fail('unsupported-intrinsic', `llvm.${name} takes only scalars here; call it for each lane`);
    }
    const slot = b.stackSlot(8, 8);
    const others = [plainFormal(scope.table.pointer)];
    const first = callScalarMath(scope, name, param.type, others, [x as Value, slot]);
    return [first, b.load(second, slot)];
  });
}

function library(shape: string, names: string): IntrinsicTable {
  return rowsFor(names.split(' '), (name) =>
    intrinsic(shape, ({ scope, type, args }) => callMath(scope, name, type, args)),
  );
}

export const FLOAT_INTRINSICS: IntrinsicTable = {
  ...rowsFor(['sqrt', 'fabs', 'floor', 'ceil'] as const, unary),
  ...rowsFor(['rint', 'nearbyint', 'roundeven'], () => unary('nearest')),
  trunc: unary('ftrunc'),
  round: native('T', roundAway),
  ...rowsFor(['lround', 'llround'], () => roundToInteger(roundAway)),
  ...rowsFor(['lrint', 'llrint'], () => roundToInteger((b, _, x) => b.nearest(x))),
  canonicalize: native('T', (b, _, x) => b.fmul(x, b.float(b.typeOf(x), 1))),
  copysign: native('TT', direct('copysign')),
  ...rowsFor(['minnum', 'minimumnum'], () => native('TT', direct('fminnum'))),
  ...rowsFor(['maxnum', 'maximumnum'], () => native('TT', direct('fmaxnum'))),
  minimum: native('TT', direct('fmin')),
  maximum: native('TT', direct('fmax')),
  fma: native('TTT', fused),
  fmuladd: intrinsic('TTT', (call) => {
    const { fusesScalars, fusesVectors } = call.scope.passing.processor;
    return apply(call, (call.type.scalar ? fusesScalars : fusesVectors) ? fused : unfused);
  }),
  ...rowsFor(['fptosi.sat', 'fptoui.sat'] as const, (name) =>
    intrinsic('*', ({ b, type, params, args }) => CASTS[name](b, params[0].type, type, args[0])),
  ),
  'is.fpclass': intrinsic('*i', (call) => {
    const classes = immediate(call, 1);
    return apply(call, (b, _, x) => isInClass(b, x, classes));
  }),
  ...library('T', 'sin cos tan asin acos atan sinh cosh tanh exp exp2 exp10 log log2 log10'),
  ...library('TT', 'pow atan2'),
  ...rowsFor(['ldexp', 'powi'], withExponent),
  ...rowsFor(['frexp', 'modf'], withSecondResult),
};
