import { regroup } from '../../../codegen/legalise/shuffles.js';
import type { Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { isVector, laneType, Type } from '../../../ir/types.js';
import { BOUNDS } from '../../../support/bounds.js';
import { shuffledBytes } from '../../arm-family/permutations.js';
import { JOIN_HALVES } from '../emit/lane-moves.js';
import { Mode } from '../instructions.js';
import type { ArmSelector } from '../selector.js';

/** Each half of a Q register is a D register, which instructions can name at no cost. */

/** An f64, or one half of a vector. */
export interface Half {
  readonly value: Value;
  readonly isHigh: boolean;
}

/** The `Mode` for `half` in a place of a row. */
export function highBit({ isHigh }: Half, place: number): Mode {
  return isHigh ? Mode.High << place : Mode.Plain;
}

/** The halves that a shuffle moves whole, if that is all that it does. */
export function shuffledHalves(s: ArmSelector, shuffle: Value): Half[] | undefined {
  const [bytes, first, second] = shuffledBytes(s.body, shuffle);
  const indices = regroup(bytes, 8);
  if (!indices) return undefined;
  return [...indices].map((index) => ({
    value: index < 2 ? first : second,
    isHigh: (index & 1) > 0,
  }));
}

/** Where one half of `vector` comes from, past the nodes that only move it. */
export function halfOf(s: ArmSelector, vector: Value, isHigh: boolean): Half {
  const { body } = s;
  let half: Half = { value: vector, isHigh };
  for (let step = 0; step < BOUNDS.vectorHalfSteps && isVector(body.type(half.value)); step++) {
    const { value } = half;
    const op = body.op(value);
    if (!s.canRepeat(value, op)) break;
    if (op === Op.Bitcast) half = { ...half, value: s.left(value) };
    else if (op === Op.InsertLane && laneType(body.type(value)) === Type.F64) {
      const isInserted = body.aux(value) === Number(half.isHigh);
      half = isInserted
        ? { value: s.right(value), isHigh: false }
        : { ...half, value: s.left(value) };
    } else {
      const moved = op === Op.Shuffle ? shuffledHalves(s, value) : undefined;
      if (!moved) break;
      half = moved[Number(half.isHigh)];
    }
  }
  return half;
}

export function joinHalves(s: ArmSelector, result: Value, low: Half, high: Half): void {
  const staysPut = (half: Half, isHigh: boolean): number =>
    Number(half.isHigh === isHigh && isVector(s.typeOf(half.value)));
  const opcode = JOIN_HALVES[staysPut(low, false)][staysPut(high, true)];
  s.add(opcode, result, low.value, high.value, Number(low.isHigh), Number(high.isHigh));
}
