import type { Costs } from '../../analysis/costs.js';
import { alignOf } from '../../ir/access.js';
import { type Body, NO_VALUE, SCALABLE_SLOT, type Value } from '../../ir/body.js';
import { constantBits, constantBytes } from '../../ir/constants.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';
import { operationOf, resultType } from '../../ir/operations.js';
import {
  ALL_TYPES,
  asInteger,
  bitWidth,
  doubled,
  halved,
  integerOfBits,
  isFloat,
  isMask,
  isNative,
  isVector,
  laneBits,
  laneCount,
  laneType,
  maskFor,
  TYPE_LIMIT,
  Type,
} from '../../ir/types.js';
import type { CallPlan } from '../calls/call-plan.js';
import type { Legality, Rewriter } from './legality.js';

/** A node to be rewritten. Its operands are legal, or stand for legal values: see `Shape`. */
export interface Node {
  readonly op: Op;
  readonly type: Type;
  readonly aux: number;
  readonly x: Value;
  readonly y: Value;
  readonly z: Value;
  /** The type of `x`. */
  readonly from: Type;
}

/** Returns what stands for the node, or `undefined` before it has emitted anything. */
export type Rule = (b: Expander, node: Node) => Value | undefined;
export type Rules = Partial<Record<Op, Rule>>;

export interface Round {
  readonly next: Value;
  /** Whether another round follows. */
  readonly again: Value;
}

/** How a type is held. A value of an illegal type is a literal, or a node that is in no block. */
export const enum Shape {
  /** A `pair` of halves, which may be illegal in turn. */
  Halves,
  Legal,
  /** The `lower_half` of a 128-bit vector, whose upper half is junk. */
  Short,
  /** A `bitcast` of an integer. */
  SoftFloat,
}

export const VECTOR_BITS = 128;
export const VECTOR_BYTES = 16;

const SHAPES = new WeakMap<Legality, Uint8Array[]>();

function shapeOf(type: Type, legality: Legality, wordBits: number): Shape {
  const bits = bitWidth(type);
  if (isNative(type)) return Shape.Legal;
  if (isVector(type)) {
    if (bits > legality.vectorBits) return Shape.Halves;
    return bits < VECTOR_BITS ? Shape.Short : Shape.Legal;
  }
  if (isFloat(type)) return legality.holdsFloat(type) ? Shape.Legal : Shape.SoftFloat;
  return bits > wordBits ? Shape.Halves : Shape.Legal;
}

function shapeTable(legality: Legality, wordBits: number): Uint8Array {
  const tables = SHAPES.get(legality) ?? [];
  if (!tables[wordBits]) {
    tables[wordBits] = new Uint8Array(TYPE_LIMIT);
    for (const type of [Type.Void, ...ALL_TYPES]) {
      tables[wordBits][type] = shapeOf(type, legality, wordBits);
    }
    SHAPES.set(legality, tables);
  }
  return tables[wordBits];
}

/** The type of `lowPart`. A mask's single lane is a `bool`. */
export function halfOf(type: Type): Type {
  if (!isVector(type)) return integerOfBits(bitWidth(type) >> 1);
  return isMask(type) && laneCount(type) === 2 ? Type.Bool : halved(type);
}

/** What the rules are written with: it takes values apart, and knows what the target has. */
export abstract class Expander extends InstructionBuilder implements Rewriter {
  /** `isize`, and its width. */
  readonly word: Type;
  readonly wordBits: number;
  protected readonly shapes: Uint8Array;
  private readonly scratchSlots: number[] = [];
  private readonly scalableSlots: number[] = [];

  constructor(
    body: Body,
    readonly legality: Legality,
    readonly plan: CallPlan,
    readonly costs: Costs,
  ) {
    super(body);
    this.word = body.module.isize;
    this.wordBits = bitWidth(this.word);
    this.shapes = shapeTable(legality, this.wordBits);
  }

  /** A loop that runs `step` on `first`, then on its own results. It gives the last of them. */
  abstract repeat(first: Value, step: (value: Value) => Round): Value;

  // What the target has

  shape(type: Type): Shape {
    return this.shapes[type];
  }

  isLegal(type: Type): boolean {
    return this.shapes[type] === Shape.Legal;
  }

  /** Whether the selector would take this very node. */
  takes(op: Op, type: Type, aux: number, x: Value, y?: Value, z?: Value): boolean {
    const node = this.body.create(op, type, aux, x, y, z);
    return this.hasLegalTypes(node) && this.legality.supports(this.body, node);
  }

  /** Whether the selector takes a regular operation on any operands of `type`. */
  has(op: Op, type: Type, aux = 0): boolean {
    const row = operationOf(op);
    const { form } = row;
    const y = form === 'unary' ? NO_VALUE : this.unknown(type);
    const z = form === 'ternary' ? this.unknown(type) : NO_VALUE;
    return this.takes(op, resultType(row, type, this.word), aux, this.unknown(type), y, z);
  }

  converts(op: Op, from: Type, to: Type): boolean {
    return this.takes(op, to, 0, this.unknown(from));
  }

  /** Whether the alignment that `access` promises is enough for a load or store of `type`. */
  mayAccess(type: Type, access: number): boolean {
    const { module } = this.body;
    if (module.sizeOf(type) <= this.legality.misalignedBytes) return true;
    return alignOf(access) >= module.sizeOf(laneType(type));
  }

  /** A value to ask about, of which only the type is known. */
  unknown(type: Type): Value {
    return this.body.create(Op.Param, type, 0);
  }

  protected hasLegalTypes(node: Value): boolean {
    const { body, shapes } = this;
    for (let index = body.operandCount(node) - 1; index >= 0; index--) {
      if (shapes[body.type(body.operand(node, index))] !== Shape.Legal) return false;
    }
    return shapes[body.type(node)] === Shape.Legal;
  }

  // Halves

  lowPart(value: Value): Value {
    return this.part(value, 0);
  }

  highPart(value: Value): Value {
    return this.part(value, 1);
  }

  halves(value: Value): [Value, Value] {
    return [this.part(value, 0), this.part(value, 1)];
  }

  pair(type: Type, low: Value, high: Value): Value {
    if (this.shape(type) === Shape.Halves) return this.body.create(Op.Pair, type, 0, low, high);
    if (!isVector(type)) {
      const shifted = this.shiftLeft(this.zext(high, type), bitWidth(type) >> 1);
      return this.or(this.zext(low, type), shifted);
    }
    if (laneCount(type) === 2) return this.fromLanes(type, [low, high]);
    if (!isMask(type)) return this.concat(low, high);
    return this.bitcast(this.concat(this.asBits(low), this.asBits(high)), type);
  }

  private part(value: Value, index: number): Value {
    const { body } = this;
    const type = body.type(value);
    const half = halfOf(type);
    const op = body.op(value);
    if (op === Op.Pair || op === Op.Concat) return body.operand(value, index);
    if (op === Op.Const) return this.literalPart(value, half, index);
    if (!isVector(type)) return this.trunc(this.shiftRight(value, index * bitWidth(half)), half);
    if (!isVector(half)) return this.lane(value, index);
    if (op === Op.Splat) return this.splat(half, body.operand(value, 0));
    if (isMask(type)) return this.bitcast(this.part(this.asBits(value), index), half);
    return index ? this.upperHalf(value) : this.lowerHalf(value);
  }

  /** Piece number `index` of a literal that is cut into pieces of type `piece`. */
  private literalPart(literal: Value, piece: Type, index: number): Value {
    const { body } = this;
    const type = body.type(literal);
    if (type === Type.I64) return this.int(piece, index ? body.high(literal) : body.low(literal));
    const width = piece === Type.Bool ? laneBits(type) : bitWidth(piece);
    return this.bits(piece, constantBits(body, literal) >> BigInt(width * index));
  }

  // Short vectors

  /** The 128-bit vector that holds a short one. A literal is repeated, so that it stays uniform. */
  container(short: Value): Value {
    const { body } = this;
    if (body.op(short) !== Op.Const) return body.operand(short, 0);
    const bytes = constantBytes(body, short);
    return body.wideConstant(doubled(body.type(short)), Uint8Array.of(...bytes, ...bytes));
  }

  /** The short vector in the low half of `container`. */
  shortIn(container: Value): Value {
    return this.body.create(Op.LowerHalf, halved(this.typeOf(container)), 0, container);
  }

  // Lanes. A scalar counts as a vector of one lane, and a mask's lanes are `bool`s.

  lane(value: Value, index: number): Value {
    const { body } = this;
    const type = body.type(value);
    if (!isVector(type)) return value;
    const op = body.op(value);
    if (op === Op.Splat) return body.operand(value, 0);
    if (op === Op.Const) {
      return this.literalPart(value, isMask(type) ? Type.Bool : laneType(type), index);
    }
    if (op === Op.Pair) {
      const count = laneCount(type) >> 1;
      return this.lane(body.operand(value, index < count ? 0 : 1), index % count);
    }
    if (!isMask(type)) return this.extractLane(value, index);
    return this.trunc(this.lane(this.asBits(value), index), Type.Bool);
  }

  lanesOf(value: Value): Value[] {
    const length = laneCount(this.typeOf(value));
    return Array.from({ length }, (_, index) => this.lane(value, index));
  }

  fromLanes(type: Type, lanes: readonly Value[]): Value {
    if (!isVector(type)) return lanes[0];
    if (this.shape(type) === Shape.Halves || bitWidth(type) > VECTOR_BITS) {
      const low = this.fromLanes(halfOf(type), lanes.slice(0, lanes.length >> 1));
      return this.pair(type, low, this.fromLanes(halfOf(type), lanes.slice(lanes.length >> 1)));
    }
    if (!isMask(type)) {
      const zero = this.int(type, 0);
      return lanes.reduce((vector, lane, index) => this.insertLane(vector, lane, index), zero);
    }
    const integers = lanes.map((lane) => this.sext(lane, laneType(asInteger(type))));
    return this.bitcast(this.fromLanes(asInteger(type), integers), type);
  }

  // Shorthands

  /** The same operation on other operands. */
  again({ op, aux }: Node, type: Type, x: Value, y?: Value, z?: Value): Value {
    return this.emit(op, type, aux, x, y, z);
  }

  /** An operation whose result has the type of its operands. */
  apply(op: Op, x: Value, y?: Value): Value {
    return this.emit(op, this.typeOf(x), 0, x, y);
  }

  compare(op: Op, condition: number, x: Value, y: Value): Value {
    return this.emit(op, maskFor(this.typeOf(x)), condition, x, y);
  }

  isLiteral(value: Value): boolean {
    return this.body.op(value) === Op.Const;
  }

  /** A literal of the type of `model`. */
  like(model: Value, value: number | bigint): Value {
    return this.int(this.typeOf(model), value);
  }

  /** The integer, or vector of integers, with the same bits. */
  asBits(value: Value): Value {
    const type = this.typeOf(value);
    return this.bitcast(value, asInteger(this.body.module.integerFor(type)));
  }

  shiftLeft(value: Value, amount: number): Value {
    return this.shl(value, this.like(value, amount));
  }

  shiftRight(value: Value, amount: number): Value {
    return this.lshr(value, this.like(value, amount));
  }

  shiftSigned(value: Value, amount: number): Value {
    return this.ashr(value, this.like(value, amount));
  }

  /** All ones where `value` is negative, and else zero. */
  signOf(value: Value): Value {
    return this.shiftSigned(value, laneBits(this.typeOf(value)) - 1);
  }

  /** The literal with only the top bit of each lane set. */
  signBit(type: Type): Value {
    return this.int(type, 1n << BigInt(laneBits(type) - 1));
  }

  /** The literal with the low `count` bits of each lane set. */
  lowBits(type: Type, count: number): Value {
    return this.int(type, (1n << BigInt(count)) - 1n);
  }

  /** Zero-extends or truncates a scalar. */
  resize(value: Value, type: Type): Value {
    const grows = bitWidth(type) > bitWidth(this.typeOf(value));
    return grows ? this.zext(value, type) : this.trunc(value, type);
  }

  /** The address of stack bytes that are good until the next rule asks for as many. */
  scratch(size: number): Value {
    this.scratchSlots[size] ??= this.body.slots.push({ size, align: Math.min(size, 16) }) - 1;
    return this.emit(Op.StackSlot, Type.Ptr, this.scratchSlots[size]);
  }

  /** Likewise, one of several slots that each hold a scalable vector. */
  scalableScratch(index: number): Value {
    this.scalableSlots[index] ??= this.body.slots.push(SCALABLE_SLOT) - 1;
    return this.emit(Op.StackSlot, Type.Ptr, this.scalableSlots[index]);
  }
}
