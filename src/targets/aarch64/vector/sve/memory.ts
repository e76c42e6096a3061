import { type Row, row } from '../../../../../isa/aarch64/rows.js';
import { type Body, NO_VALUE, type Value } from '../../../../ir/body.js';
import { integerConstant, isInt32 } from '../../../../ir/constants.js';
import { Op } from '../../../../ir/op.js';
import { isMask, Type } from '../../../../ir/types.js';
import { BOUNDS } from '../../../../support/bounds.js';
import { type Family, family, sizeOf } from '../../forms.js';
import { literalAmount, NONE } from '../../scalar/operands.js';
import type { A64Selector, Rules } from '../../selector.js';
import { allOn } from './operands.js';

/** Loads and stores of scalable vectors. An offset counts whole vectors, and an index lanes. */

interface Transfer {
  readonly atOffset: Family;
  readonly atIndex: Family;
  /** For a mask, which only a call's copy of an argument puts in memory. */
  readonly ofMask: Row;
}

function transfer(start: string, ofMask: string): Transfer {
  return {
    atOffset: family(`${start}, [Xn|SP, #Vectors4, mul vl]`),
    atIndex: family(`${start}, [Xn|SP, Xi^]`),
    ofMask: row(`${ofMask} Pt, [Xn|SP, #Vectors9, mul vl]`),
  };
}

const LOAD = transfer('ld1* {Zt.E}, Pg/z', 'ldr');
const STORE = transfer('st1* {Zt.E}, Pg', 'str');
const LOAD_ALL = family('ld1r* {Zt.E}, Pg/z, [Xn|SP, #Offset6]');
const GATHER_WORDS = row('ld1w {Zt.s}, Pg/z, [Xn|SP, Zm.s, sxtw #2]');
const GATHER_LONGS = row('ld1d {Zt.d}, Pg/z, [Xn|SP, Zm.d, lsl #3]');

/** `bytes` in vectors, if it is `lanes` times some literals, or else NaN. */
function vectorsIn(body: Body, bytes: Value, depth = BOUNDS.vectorOffsetFactors): number {
  const op = body.op(bytes);
  if (op === Op.Lanes) return 1 / (1 << sizeOf(body.aux(bytes)));
  const isScaled = (op === Op.Mul || op === Op.Shl) && isInt32(body, body.operand(bytes, 1));
  if (!isScaled || depth === 0) return Number.NaN;
  const factor = op === Op.Mul ? body.low(body.operand(bytes, 1)) : 2 ** literalAmount(body, bytes);
  return factor * vectorsIn(body, body.operand(bytes, 0), depth - 1);
}

/** `bytes` in lanes of `1 << size` bytes, if a register can have that for no work in a loop. */
function indexFor(s: A64Selector, bytes: Value, size: number): Value {
  const { body } = s;
  if (isInt32(body, bytes)) {
    const lanes = body.low(bytes) / (1 << size);
    return lanes && Number.isInteger(lanes) ? integerConstant(body, Type.I64, lanes) : NO_VALUE;
  }
  if (size === 0) return bytes;
  const amount = body.op(bytes) === Op.Shl ? literalAmount(body, bytes) : NONE;
  return amount === size && body.op(s.left(bytes)) !== Op.Const ? s.left(bytes) : NO_VALUE;
}

function isFoldableSum(s: A64Selector, pointer: Value): boolean {
  return s.canRepeat(pointer, Op.Ptradd) && !s.isFloating(pointer);
}

/** The access that `node` makes, with `value` in its register. */
function access(s: A64Selector, forms: Transfer, node: Value, value: Value, mask: Value): void {
  const [type, pointer] = [s.typeOf(value), s.left(node)];

  if (isMask(type)) {
    s.emit(forms.ofMask, value, pointer, 0);
    return;
  }
  const emit = (form: Row, base: Value, added: number): Value =>
    s.emit(form, value, mask, base, added);
  const atOffset = forms.atOffset(type);
  const isSum = isFoldableSum(s, pointer);
  const vectors = isSum ? vectorsIn(s.body, s.right(pointer)) : Number.NaN;
  const index = isSum ? indexFor(s, s.right(pointer), sizeOf(type)) : NO_VALUE;
  if (atOffset.operands[3].holds(vectors)) emit(atOffset, s.left(pointer), vectors);
  else if (index) emit(forms.atIndex(type), s.left(pointer), index);
  else emit(atOffset, pointer, 0);
}

/** `node` is the scalar at `pointer` in every lane. */
export function selectLoadAll(s: A64Selector, node: Value, pointer: Value): void {
  const { body } = s;
  const form = LOAD_ALL(s.typeOf(node));
  const hasOffset =
    isFoldableSum(s, pointer) &&
    isInt32(body, s.right(pointer)) &&
    form.operands[3].holds(body.low(s.right(pointer)));
  const [base, offset] = hasOffset ? [s.left(pointer), body.low(s.right(pointer))] : [pointer, 0];
  s.emit(form, node, allOn(s), base, offset);
}

function selectGather(s: A64Selector, node: Value): void {
  const [base, indices, mask] = s.body.operands(node);
  const form = sizeOf(s.typeOf(node)) === 2 ? GATHER_WORDS : GATHER_LONGS;
  s.emit(form, node, mask, base, indices);
}

export const MEMORY_RULES: Rules = {
  [Op.Load]: (s, node) => access(s, LOAD, node, node, allOn(s)),
  [Op.Store]: (s, node) => access(s, STORE, node, s.right(node), allOn(s)),
  [Op.LoadMasked]: (s, node) => access(s, LOAD, node, node, s.right(node)),
  [Op.StoreMasked]: (s, node) => access(s, STORE, node, s.right(node), s.body.operand(node, 2)),
  [Op.Gather]: selectGather,
};
