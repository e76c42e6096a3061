import { floatToBits } from '../../src/ir/constants.js';
import { Op } from '../../src/ir/op.js';
import { hasTrait, Trait } from '../../src/ir/operations.js';
import { isFloat, isMask, isVector, Type } from '../../src/ir/types.js';
import { isCommon } from './case.js';
import { boundaries, shuffled, vectorFrom, widthOf, wrapped } from './values.js';

/** The literals that an operation is tried with: those at which back ends change their method. */

export function isShift(op: Op) {
  return hasTrait(op, Trait.Shift);
}

function isDivision(op: Op) {
  return hasTrait(op, Trait.Division);
}

/** The edges of the immediate fields of every architecture. */
const IMMEDIATES = [
  ...[2, 127, 128, -128, -129, 255, 256, 2047, 2048, -2048, -2049, 4095, 4096, 0xfff000, 0xffff],
  ...[2 ** 31 - 1, 2 ** 31, -(2 ** 31), -(2 ** 31) - 1, 2 ** 32 - 1, 2 ** 32, -(2 ** 32)],
  ...[0x00ff00ff00ff00ffn, 0x123456789abcdef1n, 1n << 64n],
];
const FACTORS = [
  ...[2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 15, 16, 17, 24, 25, 45, 100, 127, 255, 641, 1000],
  ...[-2, -3, -5, -7, -8, -100, 65537, 1000000007, 2 ** 31, 2 ** 32, 2 ** 32 + 1, 10n ** 18n],
];
const TAKES_IMMEDIATES = [Op.Add, Op.Sub, Op.And, Op.Or, Op.Xor];

function scalarLiterals(op: Op, type: Type): (number | bigint)[] {
  const width = widthOf(type);
  const min = 1n << BigInt(width - 1);
  const edges = [1, -1, min, min - 1n];
  if (isShift(op)) {
    return [0, 1, 2, 3, 7, 8, 16, width / 2 - 1, width / 2, width / 2 + 1, width - 1, width, -3];
  }
  if (isDivision(op) || op === Op.Mul) return [0, ...edges, min + 1n, min >> 1n, ...FACTORS];
  if (TAKES_IMMEDIATES.includes(op)) return [0, ...edges, ...IMMEDIATES];
  if (op === Op.Icmp) return [0, ...edges, 128, -2048, 4096, 2 ** 31];
  return [0, ...edges, 100];
}

function splatLiterals(op: Op, type: Type): (number | bigint)[] {
  const width = widthOf(type);
  if (isShift(op)) return isCommon(type) ? [0, 1, 3, 8, width / 2, width - 1, width + 2] : [3];
  if (!isCommon(type)) return isDivision(op) ? [7] : [];
  if (isDivision(op) || op === Op.Mul) return [7, 8, -3];
  return op === Op.Icmp || TAKES_IMMEDIATES.includes(op) ? [0, -1, 5] : [5];
}

function lanesFor(op: Op, type: Type): bigint[] {
  if (type === Type.Bool) return [1n, 0n];
  if (isMask(type)) return boundaries(type);
  if (isFloat(type)) {
    const numbers = isVector(type) ? [2] : [2, 0, -0, 1, -1, 0.1, Infinity, NaN];
    const few = op === Op.Fcmp ? [0, ...(isVector(type) ? [] : [1.5, NaN])] : numbers;
    return isCommon(type) ? few.map((value) => floatToBits(type, value)) : [];
  }
  return wrapped(type, isVector(type) ? splatLiterals(op, type) : scalarLiterals(op, type));
}

export function literalsFor(op: Op, type: Type): { left: bigint[]; right: bigint[] } {
  const usable = (lane: bigint) => lane !== 0n || !isDivision(op);
  const right = lanesFor(op, type)
    .filter(usable)
    .map((lane) => vectorFrom(type, () => lane));
  if (!isVector(type)) {
    const pattern = isFloat(type) || type === Type.Bool ? [] : boundaries(type).slice(-2, -1);
    return { left: [...right.slice(0, 2), ...pattern], right };
  }
  if (!isCommon(type)) return { left: [], right };
  const lanes = shuffled(boundaries(type).filter(usable), op);
  const mixed = vectorFrom(type, (index) => lanes[index % lanes.length]);
  return { left: [mixed], right: [...right, mixed] };
}
