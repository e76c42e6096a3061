/** Bounds on an integer, or on every lane of a vector of them. */

import { type Body, ENTRY, type Value } from '../ir/body.js';
import { constantLanes, isInt32 } from '../ir/constants.js';
import type { ControlFlow } from '../ir/control-flow.js';
import { Op } from '../ir/op.js';
import { isInteger, isMask, laneBits, Type } from '../ir/types.js';
import { BOUNDS } from '../support/bounds.js';

/**
 * The least and the greatest value, as signed. A `bool` is 0 or 1. Bounds are exact doubles, so one
 * past 2^53 is given up, and the range is then the type's own.
 */
export type Range = readonly [least: number, greatest: number];

/** The greatest double below 2^`bits`, if that is not one less. It shifts right as that would. */
function below(bits: number): number {
  return 2 ** bits - 2 ** Math.max(bits - 53, 0);
}

const SIGNED: Range[] = [];

export function signedRange(bits: number): Range {
  SIGNED[bits] ??= [-(2 ** (bits - 1)), below(bits - 1)];
  return SIGNED[bits];
}

export function unsignedRange(bits: number): Range {
  return [0, below(bits)];
}

/** Each lane of a mask is all ones or zero. */
export const ON_OR_OFF: Range = [-1, 0];
const TRUTH: Range = [0, 1];
const EXACT: Range = [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER];

export function contains(outer: Range, inner: Range): boolean {
  return outer[0] <= inner[0] && inner[1] <= outer[1];
}

/** How many bits a number that is not negative has. */
function lengthOf(value: number): number {
  return value < 2 ** 32 ? 32 - Math.clz32(value) : 32 + lengthOf(Math.floor(value / 2 ** 32));
}

const spanning = (...values: number[]): Range => [Math.min(...values), Math.max(...values)];
const either = (x: Range, y: Range): Range => [Math.min(x[0], y[0]), Math.max(x[1], y[1])];

/** The result has no bit that differs from the sign above those that the operands may have. */
function withinBits(x: Range, y: Range): Range {
  const [least, greatest] = either(x, y);
  const bits = lengthOf(Math.max(greatest, -least - 1));
  return least >= 0 ? unsignedRange(bits) : signedRange(bits + 1);
}

/** The result is no greater than an operand that is not negative. */
function belowEither(x: Range, y: Range): Range | undefined {
  if (x[0] < 0) return y[0] < 0 ? undefined : [0, y[1]];
  return [0, y[0] < 0 ? x[1] : Math.min(x[1], y[1])];
}

/** An amount is taken modulo the width. */
const amounts = (y: Range, bits: number): Range => (y[0] >= 0 && y[1] < bits ? y : [0, bits - 1]);

function scaled(x: Range, least: number, greatest: number): Range {
  const ends = [x[0] * least, x[0] * greatest, x[1] * least, x[1] * greatest];
  return spanning(...ends.map(Math.floor));
}

function shiftedRight(x: Range, y: Range, bits: number): Range {
  const [least, greatest] = amounts(y, bits);
  return scaled(x, 2 ** -greatest, 2 ** -least);
}

const asUnsigned = (x: Range, bits: number): Range => (x[0] >= 0 ? x : unsignedRange(bits));

/** From the ranges of two operands with lanes of `bits`. A result that does not fit says nothing. */
const OF_TWO: Partial<Record<Op, (x: Range, y: Range, bits: number) => Range | undefined>> = {
  [Op.Add]: (x, y) => [x[0] + y[0], x[1] + y[1]],
  [Op.Sub]: (x, y) => [x[0] - y[1], x[1] - y[0]],
  [Op.Mul]: (x, y) => scaled(x, y[0], y[1]),
  [Op.Udiv]: (x) => (x[0] >= 0 ? [0, x[1]] : undefined),
  [Op.Urem]: belowEither,
  [Op.Smin]: (x, y) => [Math.min(x[0], y[0]), Math.min(x[1], y[1])],
  [Op.Smax]: (x, y) => [Math.max(x[0], y[0]), Math.max(x[1], y[1])],
  [Op.Umin]: (x, y) => belowEither(x, y) ?? either(x, y),
  [Op.Umax]: either,
  [Op.And]: (x, y) => belowEither(x, y) ?? withinBits(x, y),
  [Op.Or]: withinBits,
  [Op.Xor]: withinBits,
  [Op.Shl]: (x, y, bits) => scaled(x, 2 ** amounts(y, bits)[0], 2 ** amounts(y, bits)[1]),
  [Op.Lshr]: (x, y, bits) => shiftedRight(asUnsigned(x, bits), y, bits),
  [Op.Ashr]: shiftedRight,
  [Op.Concat]: either,
  [Op.Shuffle]: either,
  [Op.SnarrowSat]: either,
  [Op.UnarrowSat]: (x, y) => [0, Math.max(0, x[1], y[1])],
};

/** A `sext` or a `zext` of some or all of the lanes of `source`. */
export interface Extension {
  readonly op: Op;
  readonly source: Value;
}

export interface RangeSources {
  /** With it, the arguments of a block's parameter are followed. */
  readonly flow?: ControlFlow;
  /** What a back end knows of its own `machine` nodes. */
  readonly extensionOf?: (body: Body, value: Value) => Extension | undefined;
}

/** The values that edges pass to a block's parameter, other than itself; nothing if unknown. */
export function argumentsOf(flow: ControlFlow, param: Value): Value[] | undefined {
  const { body } = flow;
  const block = body.block(param);
  const count = flow.incomingCount(block);
  if (block === ENTRY || count > BOUNDS.parameterEdges) return undefined;
  const position = body.params[block].indexOf(param);
  const args: Value[] = [];
  for (let index = 0; index < count; index++) {
    const argument = body.edgeArgs[flow.incoming(block, index)][position];
    if (argument !== param) args.push(argument);
  }
  return args;
}

/** One question. Its budget also ends the walk round a loop. */
class Walk {
  private budget = BOUNDS.rangeNodes;

  constructor(
    private readonly body: Body,
    private readonly sources: RangeSources,
  ) {}

  rangeOf(value: Value, depth: number): Range {
    const { body } = this;
    const type = body.module.integerFor(body.type(value));
    if (type === Type.Bool) return TRUTH;
    if (isMask(type)) return ON_OR_OFF;
    if (isInt32(body, value)) return [body.low(value), body.low(value)];
    const bits = laneBits(type);
    const whole = signedRange(bits);
    const range = isInteger(type) ? this.derive(value, bits, depth) : undefined;
    return range && contains(whole, range) && contains(EXACT, range) ? range : whole;
  }

  private derive(value: Value, bits: number, depth: number): Range | undefined {
    const { body } = this;
    const op = body.op(value);
    if (op === Op.Const) {
      return spanning(
        ...constantLanes(body, value).map((lane) => Number(BigInt.asIntN(bits, lane))),
      );
    }
    if (depth === 0 || this.budget-- <= 0) return undefined;
    const of = (index: number): Range => this.rangeOf(body.operand(value, index), depth - 1);
    const extension = this.sources.extensionOf?.(body, value);
    if (extension) return this.ofExtension(extension, depth);
    switch (op) {
      case Op.Sext:
      case Op.Zext:
        return this.ofExtension({ op, source: body.operand(value, 0) }, depth);
      case Op.Bitcast:
        return isMask(body.type(body.operand(value, 0))) ? ON_OR_OFF : undefined;
      case Op.Trunc:
      case Op.LowerHalf:
      case Op.UpperHalf:
        return of(0);
      case Op.Clz:
      case Op.Ctz:
      case Op.Popcnt:
        return [0, bits];
      case Op.Select:
        return either(of(1), of(2));
      case Op.Param:
        return this.ofParam(value, bits, depth);
      default:
        return OF_TWO[op]?.(of(0), of(1), bits);
    }
  }

  private ofExtension({ op, source }: Extension, depth: number): Range {
    const type = this.body.type(source);
    if (type === Type.Bool) return op === Op.Sext ? ON_OR_OFF : TRUTH;
    const range = this.rangeOf(source, depth - 1);
    return op === Op.Sext ? range : asUnsigned(range, laneBits(type));
  }

  private ofParam(param: Value, bits: number, depth: number): Range | undefined {
    const { flow } = this.sources;
    let range: Range | undefined;
    for (const argument of (flow && argumentsOf(flow, param)) ?? []) {
      const next = this.rangeOf(argument, depth - 1);
      if (next === signedRange(bits)) return undefined;
      range = range ? either(range, next) : next;
    }
    return range;
  }
}

export function rangeOf(body: Body, value: Value, sources: RangeSources = {}): Range {
  return new Walk(body, sources).rangeOf(value, BOUNDS.rangeDepth);
}

/** How many of the low bits of a lane may be set. */
export function significantBits(body: Body, value: Value): number {
  const [least, greatest] = rangeOf(body, value);
  return least < 0 ? laneBits(body.type(value)) : lengthOf(greatest);
}
