import {
  encodeByteMask,
  encodeFloat32,
  encodeFloat64,
  NOT_ENCODABLE,
} from '../../../../isa/aarch64/immediates.js';
import { type Row, row } from '../../../../isa/aarch64/rows.js';
import type { Value } from '../../../ir/body.js';
import { bitWidth, byLaneType, isFloat, isNative, isVector, Type } from '../../../ir/types.js';
import { ADDRESS_OF, MOVE_IMMEDIATE, PAGE_OF, POOLED } from '../emit/macros.js';
import { bitsOf, bySize, family } from '../forms.js';
import type { A64Selector } from '../selector.js';
import { materialiseScalable } from '../vector/sve/literals.js';
import { unsignedLow } from './operands.js';

/** How the floating values are made: literals and addresses. */

const FMOV = family('fmov Fd, #Float');
const FMOV_LANES = bySize('fmov Vd.T, #LaneFloat');
const MOVI_MASK = row('movi Vd.2d, #ByteMask');
const MOVI_BYTES = row('movi Vd.16b, #Imm8');
/** For a value, and for its inverse. */
const SHIFTED = ['movi', 'mvni'].map((name) => bySize(`${name} Vd.T, #Imm8, lsl #ByteShift`));
const OVER_ONES = ['movi', 'mvni'].map((name) => row(`${name} Vd.4s, #Imm8, msl #OnesShift`));

type Move = readonly [Row, immediate: number, shift?: number];

/** The instruction that fills 32-bit lanes with `word`, if there is one. */
function fillWords(word: number): Move | undefined {
  if (word === Math.imul(word & 0xff, 0x01010101)) return [MOVI_BYTES, word & 0xff];
  const size = word >>> 16 === (word & 0xffff) ? 1 : 2;
  for (const inverts of [0, 1]) {
    const lane = (word ^ -inverts) & (size === 1 ? 0xffff : -1);
    for (let shift = 0; shift < 8 << size; shift += 8) {
      const rest = lane & ~(0xff << shift);
      const byte = (lane >>> shift) & 0xff;
      if (rest === 0) return [SHIFTED[inverts](size), byte, shift];
      if (size === 2 && shift < 24 && rest === (1 << shift) - 1)
        return [OVER_ONES[inverts], byte, shift];
    }
  }
  const float = encodeFloat32(word);
  return float === NOT_ENCODABLE ? undefined : [FMOV_LANES(2), float];
}

/** The instruction that fills 64-bit lanes with these words, if there is one. */
function fill(low: number, high: number): Move | undefined {
  const [mask, float] = [encodeByteMask(low, high), encodeFloat64(low, high)];
  if (mask !== NOT_ENCODABLE) return [MOVI_MASK, mask];
  if (float !== NOT_ENCODABLE) return [FMOV_LANES(3), float];
  return low === high ? fillWords(low) : undefined;
}

const floatEncoder = byLaneType({ [Type.F32]: encodeFloat32, [Type.F64]: encodeFloat64 });

function moveFor({ body }: A64Selector, literal: Value): Move | undefined {
  const type = body.type(literal);
  if (isVector(type)) {
    const [a, b, c, d] = new Int32Array(Uint8Array.from(body.blobs[body.aux(literal)]).buffer);
    return a === c && b === d ? fill(a, b) : undefined;
  }
  const [low, high] = [body.low(literal), body.high(literal)];
  const float = floatEncoder(type)(low, high);
  if (float !== NOT_ENCODABLE) return [FMOV(type), float];
  return fill(low, bitWidth(type) > 32 ? high : low);
}

function materialiseLiteral(s: A64Selector, literal: Value): void {
  const { body } = s;
  const type = body.type(literal);
  if (!isFloat(type) && !isVector(type)) {
    const high = bitsOf(type) === 64 ? body.high(literal) : 0;
    s.add(MOVE_IMMEDIATE, literal, unsignedLow(body, literal), high);
    return;
  }
  const move = moveFor(s, literal);
  if (move) s.emit(move[0], literal, move[1], move[2] ?? 0);
  else s.add(POOLED, literal);
}

export function materialise(s: A64Selector, value: Value): void {
  const [page, address] = [s.pages.get(value), s.anchorOf(value)];
  if (page) s.add(PAGE_OF, value, page);
  else if (address) s.add(ADDRESS_OF, value, address);
  else if (isNative(s.typeOf(value))) materialiseScalable(s, value);
  else materialiseLiteral(s, value);
}
