/**
 * Widening lanes. The IR doubles them a half at a time, but `pmovzx` and its kin go up to eight
 * times in one step, and from a half register to a whole one. So each widened value remembers
 * where its lanes came from, and the next step starts from there; what is passed over dies.
 */
import { contains, type Range, rangeOf } from '../../../analysis/ranges.js';
import type { Rewriter } from '../../../codegen/legalise/legality.js';
import { WIDENINGS } from '../../../codegen/legalise/vector-operations.js';
import type { Body, Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { bitWidth, doubled, isFloat, laneBits, laneCount, type Type } from '../../../ir/types.js';
import type { Cpu } from '../cpu.js';
import {
  type Expansion,
  type Expansions,
  eachLane,
  hasIntegerForms,
  isLong,
  LANE_LETTERS,
  laneRank,
  machine,
  operandKinds,
} from './instructions.js';
import { Notes } from './notes.js';
import { bytesFrom, loadBehind, wholeOf } from './parts.js';

/** Lanes of `source`, from the byte at `offset` on, each extended. */
export interface Extension {
  /** `sext`, `zext` or `fpext`. */
  readonly op: Op;
  readonly source: Value;
  readonly offset: number;
}

const EXTENSIONS = new Notes<Extension>();

export function extensionOf(body: Body, value: Value): Extension | undefined {
  return EXTENSIONS.get(body, value);
}

/** Whether every lane of `value` is known to lie in `range`. */
export function isWithin(body: Body, value: Value, range: Range): boolean {
  return contains(range, rangeOf(body, value, { extensionOf }));
}

/** How many bytes of the source make a vector of `type`. */
function bytesRead(body: Body, { source }: Extension, type: Type): number {
  return (laneCount(type) * laneBits(body.type(source))) >> 3;
}

/** Whether `high` goes on where `low` ends, if that has `type`. */
export function isFollowedBy(body: Body, low: Extension, high: Extension, type: Type): boolean {
  const end = low.offset + bytesRead(body, low, type);
  return low.op === high.op && low.source === high.source && high.offset === end;
}

/** An instruction named `stem` that widens the lanes of `extension` to fill `type`. */
export function widenWith(
  b: Rewriter,
  cpu: Cpu,
  stem: string,
  extension: Extension,
  type: Type,
): Value {
  const size = bytesRead(b.body, extension, type);
  const operands = `${operandKinds(bitWidth(type))[0]}, ${operandKinds(8 * size)[1]}`;
  const signature = `${isLong(type) ? 'v' : ''}${stem} ${operands}`;
  return machine(b, cpu, signature, type, bytesFrom(b, extension.source, extension.offset, size));
}

/** Interleaves the lanes with the bits that extend them to twice their width. */
function unpack(b: Rewriter, { op, source, offset }: Extension, type: Type): Value {
  const from = b.typeOf(source);
  const count = laneCount(from);
  const isHigh = offset === 8;
  const lanes = isHigh ? source : b.bitcast(bytesFrom(b, source, offset, 8), from);
  const zero = b.int(from, 0);
  const upper = op === Op.Sext ? b.sext(b.icmp('slt', lanes, zero), from) : zero;
  const first = isHigh ? count >> 1 : 0;
  const indices = eachLane(from, (at) => first + (at >> 1) + (at & 1) * count);
  return b.bitcast(b.shuffle(lanes, upper, indices), type);
}

function emitExtension(b: Rewriter, cpu: Cpu, extension: Extension, type: Type): Value {
  const { op, source, offset } = extension;
  if (op === Op.Fpext) return widenWith(b, cpu, 'cvtps2pd', extension, type);
  const from = b.typeOf(source);
  const isUpperHalf = !isLong(from) && offset === 8 && laneCount(from) === 2 * laneCount(type);
  const savesShuffle =
    op === Op.Zext && isUpperHalf && !isLong(type) && !loadBehind(b.body, source, 16);
  if (!cpu.sse41 || savesShuffle) return unpack(b, extension, type);
  const lanes = LANE_LETTERS[laneRank(from)] + LANE_LETTERS[laneRank(type)];
  return widenWith(b, cpu, `pmov${op === Op.Sext ? 's' : 'z'}x${lanes}`, extension, type);
}

export function extend(b: Rewriter, cpu: Cpu, extension: Extension, type: Type): Value {
  return EXTENSIONS.set(b.body, emitExtension(b, cpu, extension, type), extension);
}

function canExtendTo(cpu: Cpu, type: Type): boolean {
  return isFloat(type) || hasIntegerForms(cpu, type);
}

const widen: Expansion = (b, node, cpu) => {
  const { body } = b;
  const type = body.type(node);
  if (!canExtendTo(cpu, type)) return undefined;
  const { extension: op, isHigh } = WIDENINGS[body.op(node)];
  const isShort = bitWidth(type) < 128;
  const source = isShort ? b.container(body.operand(node, 0)) : body.operand(node, 0);
  const earlier = cpu.sse41 ? extensionOf(body, source) : undefined;
  const isChain = earlier && (earlier.op === op || earlier.op === Op.Zext);
  const start = isChain ? earlier : { op, source, offset: 0 };
  const offset = start.offset + (isHigh ? bytesRead(body, start, type) : 0);
  const result = extend(b, cpu, { ...start, offset }, isShort ? doubled(type) : type);
  return isShort ? b.shortIn(result) : result;
};

/** The one extension of which `low` and `high`, each of `type`, are the halves. */
function joined(body: Body, low: Value, high: Value, type: Type): Extension | undefined {
  const [first, second] = [extensionOf(body, low), extensionOf(body, high)];
  return first && second && isFollowedBy(body, first, second, type) ? first : undefined;
}

/** Whether a `concat` of two legal vectors is better made by one extension. */
export function joinsExtensions(body: Body, node: Value, cpu: Cpu): boolean {
  const [low, high] = body.operands(node);
  return canExtendTo(cpu, body.type(node)) && !!joined(body, low, high, body.type(low));
}

const concat: Expansion = (b, node, cpu) => {
  const { body } = b;
  const [low, high] = body.operands(node);
  const half = body.type(low);
  if (isLong(body.type(node))) {
    const extension = joined(body, low, high, half);
    return extension && extend(b, cpu, extension, body.type(node));
  }
  // The container of a short extension goes on to the lanes that follow.
  if (joined(body, b.container(low), b.container(high), half)) return b.container(low);
  return wholeOf(body, low, high) || undefined;
};

export const WIDENING_EXPANSIONS: Expansions = {
  ...Object.fromEntries(Object.keys(WIDENINGS).map((op) => [op, widen])),
  [Op.Concat]: concat,
};
