import { row } from '../../../../isa/aarch64/rows.js';
import { direct, rename } from '../../../codegen/common-rules.js';
import { forEach } from '../../../codegen/rules.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { integerConstant, isZero, uniformBits } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { isFloat, isMask, isVector, Type } from '../../../ir/types.js';
import { BYTES, uniformAmount } from '../../arm-family/neon.js';
import { VECTOR_LOADS } from '../accesses.js';
import { bitsOf, type Family, family, sizeOf } from '../forms.js';
import { access, addressOf } from '../scalar/addresses.js';
import { laneHolding } from '../scalar/products.js';
import type { A64Selector, Rule, Rules, Select } from '../selector.js';
import { hasShortLanes, SHLL, threeSame, WIDENING_ORDER } from './arithmetic.js';

/** Neon across lanes: moving single ones, widening, narrowing and reducing. */

export const DUP_LANE = family('dup Vd.T, Vn.E[Lane]');
export const INS_LANE = family('ins Vd.E[Lane], Vn.E[FromLane]');
const DUP_GENERAL = family('dup Vd.T, Rn');
const DUP_SCALAR = family('dup Fd, Vn.E[Lane]');
const INS_GENERAL = family('ins Vd.E[Lane], Rn');
const UMOV = family('umov Rd, Vn.E[Lane]');
const FMOV_GENERAL = family('fmov Fd, Rn');
const LOAD_ALL = family('ld1r {Vt.T}, [Xn|SP]');
const LOAD_LANE = family('ld1 {Vt.E}[MemoryLane], [Xn|SP]');
const [UZP1, UZP2] = [threeSame('uzp1'), threeSame('uzp2')];
const FADDP = row('faddp Dd, Vn.2d');
const SDOT = row('sdot Vd.4s, Vn.16b, Vm.16b');

function selectSplat(s: A64Selector, node: Value): void {
  const [type, value] = [s.typeOf(node), s.left(node)];
  const lane = laneHolding(s, value);
  if (s.canFoldLoad(value)) {
    s.emit(LOAD_ALL(type), node, s.left(value));
  } else if (lane) s.emit(DUP_LANE(type), node, ...lane);
  else s.emit(DUP_GENERAL(type), node, value);
}

/** Whether the first lane of `vector` is the sum of the two lanes of its first operand. */
function isSumOfLanes(s: A64Selector, vector: Value): boolean {
  const { body } = s;
  if (bitsOf(body.type(vector)) !== 64 || !s.canFold(vector, Op.Fadd)) return false;
  const moved = s.right(vector);
  const isOfSame = body.op(moved) === Op.Shuffle && s.left(moved) === s.left(vector);
  return isOfSame && body.blobs[body.aux(moved)][0] === 1;
}

function selectExtract(s: A64Selector, node: Value): void {
  const [type, vector, lane] = [s.typeOf(node), s.left(node), s.body.aux(node)];
  if (!isFloat(type)) s.emit(UMOV(type), node, vector, lane);
  else if (lane === 0 && isSumOfLanes(s, vector)) s.emit(FADDP, node, s.left(vector));
  else if (lane === 0) s.alias(node, vector);
  else s.emit(DUP_SCALAR(type), node, vector, lane);
}

/** Whatever writes a scalar to a vector register clears the rest of it. */
function selectAlone(s: A64Selector, node: Value, value: Value): void {
  const type = s.typeOf(value);
  const lane = laneHolding(s, value);
  if (s.canFoldLoad(value)) {
    access(s, VECTOR_LOADS[sizeOf(type)], addressOf(s, s.left(value), sizeOf(type)), node);
  } else if (lane) s.emit(DUP_SCALAR(type), node, ...lane);
  else if (bitsOf(type) >= 32) s.emit(FMOV_GENERAL(type), node, value);
  else s.emit(INS_GENERAL(type), node, s.left(node), 0, value);
}

function selectInsert(s: A64Selector, node: Value): void {
  const [type, vector, value, at] = [s.typeOf(node), s.left(node), s.right(node), s.body.aux(node)];
  const lane = laneHolding(s, value);
  if (at === 0 && isZero(s.body, vector)) selectAlone(s, node, value);
  else if (s.canFoldLoad(value)) {
    s.emit(LOAD_LANE(type), node, vector, at, s.left(value));
  } else if (lane) s.emit(INS_LANE(type), node, vector, at, ...lane);
  else s.emit(INS_GENERAL(type), node, vector, at, value);
}

const WIDEN: Select = (s, node) => {
  const value = s.left(node);
  s.emit(SHLL[WIDENING_ORDER.indexOf(s.body.op(node))](s.typeOf(value)), node, value, 0);
};

/** One instruction fills the lower half, and another the upper. */
type Narrowing = (s: A64Selector, node: Value, low?: Value, high?: Value) => void;

function narrowing(name: string): Narrowing {
  const [lower, upper] = [family(`${name} Vd.H, Vn.W`), family(`${name}2 Vd.T, Vn.W`)];
  return (s, node, low = s.left(node), high = s.right(node)) => {
    const type = s.typeOf(node);
    s.emit(upper(type), node, s.emit(lower(type), s.temp(type), low), high);
  };
}

const [SQXTN, SQXTUN, UQXTN, FCVTN] = ['sqxtn', 'sqxtun', 'uqxtn', 'fcvtn'].map(narrowing);

/** What `value` limits to `bound` by `op`, if it does. */
function limited(s: A64Selector, value: Value, op: Op, bound: number): Value {
  if (!value || !s.canRepeat(value, op)) return NO_VALUE;
  const bits = BigInt.asUintN(bitsOf(s.typeOf(value)), BigInt(bound));
  return uniformBits(s.body, s.right(value)) === bits ? s.left(value) : NO_VALUE;
}

function clamped(s: A64Selector, value: Value, least: number, greatest: number): Value {
  return (
    limited(s, limited(s, value, Op.Smin, greatest), Op.Smax, least) ||
    limited(s, limited(s, value, Op.Smax, least), Op.Smin, greatest) ||
    (least === 0 ? limited(s, limited(s, value, Op.Umin, greatest), Op.Smax, 0) : NO_VALUE)
  );
}

/** What each instruction does to a lane before it keeps `bits` of it: this finds that lane. */
const NARROWINGS: readonly [Narrowing, (s: A64Selector, value: Value, bits: number) => Value][] = [
  [SQXTN, (s, value, bits) => clamped(s, value, -(2 ** (bits - 1)), 2 ** (bits - 1) - 1)],
  [SQXTUN, (s, value, bits) => clamped(s, value, 0, 2 ** bits - 1)],
  [UQXTN, (s, value, bits) => limited(s, value, Op.Umin, 2 ** bits - 1)],
  [
    (s, node, low = NO_VALUE, high = NO_VALUE) => s.emit(UZP2(s.typeOf(node)), node, low, high),
    (s, value, bits) => {
      const isShift = s.canRepeat(value, Op.Lshr) || s.canRepeat(value, Op.Ashr);
      return isShift && uniformAmount(s.body, value) === bits ? s.left(value) : NO_VALUE;
    },
  ],
];

function selectNarrow(s: A64Selector, node: Value): void {
  const [type, left, right] = [s.typeOf(node), s.left(node), s.right(node)];
  for (const [select, sourceOf] of NARROWINGS) {
    const [low, high] = [sourceOf(s, left, bitsOf(type)), sourceOf(s, right, bitsOf(type))];
    if (!low || !high) continue;
    select(s, node, low, high);
    return;
  }
  s.emit(UZP1(type), node, left, right);
}

/** `short` is for lanes of up to 32 bits, and `long` for two of 64. */
function reduce(
  s: A64Selector,
  node: Value,
  short: Family,
  long?: Family,
  vector = s.left(node),
): void {
  const type = s.typeOf(node);
  const form = (long && bitsOf(type) === 64 ? long : short)(type);
  if (isFloat(type)) s.emit(form, node, vector);
  else s.emit(UMOV(type), node, s.emit(form, s.temp(Type.F64), vector), 0);
}

function across(name: string): Family {
  return family(`${name} Fd, Vn.T`);
}

function reduction(shortName: string, longName?: string): Rule {
  const [short, long] = [across(shortName), longName ? across(longName) : undefined];
  return {
    when: long ? undefined : hasShortLanes,
    select: (s, node) => reduce(s, node, short, long),
  };
}

const [ADDV, ADDP] = [across('addv'), across('addp')];

/** The bytes that `pairs` widens with `half` and multiplies, if it is such a `dot_pairs`. */
function widenedBytes(s: A64Selector, pairs: Value, half: Op): Value[] {
  if (!s.canFold(pairs, Op.DotPairs)) return [];
  const factors = s.body.operands(pairs).filter((factor) => s.body.op(factor) === half);
  return factors.map((factor) => s.left(factor)).filter((bytes) => s.typeOf(bytes) === BYTES);
}

/**
 * `sdot` groups the products of bytes in another way than `dot_pairs`, but their sum is the same.
 */
function selectReduceAdd(s: A64Selector, node: Value): void {
  let vector = s.left(node);
  if (s.cpu.dotprod && s.canFold(vector, Op.Add)) {
    const terms = s.body.operands(vector);
    const [low, high] = [Op.SwidenLow, Op.SwidenHigh].map((half) =>
      terms.map((term) => widenedBytes(s, term, half)).find(({ length }) => length === 2),
    );
    if (low && high && String(low.toSorted()) === String(high.toSorted())) {
      vector = s.emit(SDOT, s.temp(BYTES), integerConstant(s.body, BYTES, 0), ...low);
    }
  }
  reduce(s, node, ADDV, ADDP, vector);
}

const RENAME: Rule = {
  when: (body, node) => isVector(body.type(node)) && isVector(body.sourceType(node)),
  select: rename,
};

export const LANE_RULES: Rules = {
  [Op.Bitcast]: RENAME,
  [Op.Sext]: RENAME,
  [Op.Splat]: { when: (body, node) => !isMask(body.type(node)), select: selectSplat },
  [Op.ExtractLane]: selectExtract,
  [Op.InsertLane]: selectInsert,
  ...forEach(WIDENING_ORDER, WIDEN),
  [Op.FwidenLow]: direct(row('fcvtl Vd.2d, Vn.2s')),
  [Op.FwidenHigh]: direct(row('fcvtl2 Vd.2d, Vn.4s')),
  [Op.Narrow]: selectNarrow,
  [Op.SnarrowSat]: SQXTN,
  [Op.UnarrowSat]: SQXTUN,
  [Op.Fnarrow]: FCVTN,
  [Op.ReduceAdd]: selectReduceAdd,
  [Op.ReduceSmin]: reduction('sminv'),
  [Op.ReduceSmax]: reduction('smaxv'),
  [Op.ReduceUmin]: reduction('uminv'),
  [Op.ReduceUmax]: reduction('umaxv'),
  [Op.ReduceFmin]: reduction('fminv', 'fminp'),
  [Op.ReduceFmax]: reduction('fmaxv', 'fmaxp'),
  // `faddp` would add four lanes in another order than the IR's.
  [Op.ReduceFadd]: direct(FADDP, (body, node) => body.type(node) === Type.F64),
};
