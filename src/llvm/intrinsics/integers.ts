import { NO_VALUE } from '../../ir/body.js';
import { integerComparison, integerOperation, lanewise } from '../values/arithmetic.js';
import { CASTS } from '../values/casts.js';
import { type IntegerOperationName, OVERFLOW_TESTS, testOnBits } from '../values/integers.js';
import { limbsWithOverflow } from '../values/limbs.js';
import { type Parts, partsOf } from '../values/types.js';
import { canonical, getLanes } from '../values/vectors.js';
import { type Intrinsic, type IntrinsicTable, immediate, intrinsic, rowsFor } from './intrinsic.js';

/** A trailing `i1` says only where the result is poison. */
function plain(shape: string, names: readonly IntegerOperationName[]): IntrinsicTable {
  const count = shape.split('|')[0].length;
  return rowsFor(names, (name) =>
    intrinsic(shape, ({ b, type, args }) =>
      integerOperation(b, name, type, args[0], ...args.slice(1, count)),
    ),
  );
}

function withOverflow(name: keyof typeof OVERFLOW_TESTS): Intrinsic {
  return intrinsic('*U', ({ scope: { table }, b, params: [{ type }], args }) => {
    const { bits } = type.element;
    const [x, y] = args;
    if (bits > 128) return limbsWithOverflow(b, name, bits, x as Parts, y as Parts).flat();
    const value = integerOperation(b, name.slice(1) as IntegerOperationName, type, x, y);
    const test = bits === 1 ? testOnBits(OVERFLOW_TESTS[name]) : OVERFLOW_TESTS[name];
    const flagType = table.withLane(type, table.bool);
    const flags = lanewise(b, type, flagType, args, (p, q) => test(b, bits, p, q, NO_VALUE));
    return [...canonical(b, type, partsOf(value)), ...partsOf(flags)];
  });
}

/** `scmp` and `ucmp`: -1, 0 or 1. */
function threeWay(sign: 's' | 'u'): Intrinsic {
  return intrinsic('*U', ({ scope: { table }, b, type, params, args: [x, y] }) => {
    const from = params[0].type;
    const flagType = table.withLane(from, table.bool);
    const [above, below] = (['gt', 'lt'] as const).map((order) => {
      const flag = integerComparison(b, `${sign}${order}`, from, flagType, x, y);
      return CASTS.zext(b, flagType, type, flag);
    });
    return integerOperation(b, 'sub', type, above, below);
  });
}

/** The index of a mask's first lane that is on, as a search loop with an early exit asks. */
const FIRST_LANE_ON = intrinsic('mi', ({ b, type, params, args }) => {
  const lanes = getLanes(b, params[0].type, args[0] as Parts);
  return lanes.reduceRight(
    (later, isOn, lane) => b.select(isOn, b.int(type.scalar, lane), later),
    b.int(type.scalar, lanes.length),
  );
});

/** The size of an object is unknown by now: the least or the most, as the call asks. */
const OBJECT_SIZE = intrinsic('pi|ii', (call) =>
  call.b.int(call.type.scalar, immediate(call, 1) ? 0 : -1),
);

const OVERFLOWS = Object.keys(OVERFLOW_TESTS) as (keyof typeof OVERFLOW_TESTS)[];

export const INTEGER_INTRINSICS: IntrinsicTable = {
  ...plain('T|i', ['abs', 'ctlz', 'cttz', 'ctpop', 'bswap', 'bitreverse']),
  ...plain('TT', ['smin', 'smax', 'umin', 'umax', 'sadd.sat', 'uadd.sat', 'ssub.sat', 'usub.sat']),
  ...plain('TTT', ['fshl', 'fshr']),
  ...Object.fromEntries(OVERFLOWS.map((name) => [`${name}.with.overflow`, withOverflow(name)])),
  scmp: threeWay('s'),
  ucmp: threeWay('u'),
  'experimental.cttz.elts': FIRST_LANE_ON,
  objectsize: OBJECT_SIZE,
};
