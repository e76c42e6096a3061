import { type Body, NO_VALUE, type Value } from '../ir/body.js';
import { isInt32 } from '../ir/constants.js';
import { Op } from '../ir/op.js';
import { BOUNDS } from '../support/bounds.js';
import type { CountedLoop } from './counters.js';

export interface Term {
  readonly value: Value;
  readonly factor: number;
}

/** Keeps every product exact in a double, and every literal small. */
const MAX_FACTOR = 1 << 24;

/** A value in a loop as: invariant terms + counter × scale × stride + offset. */
export class Affine {
  readonly terms: Term[] = [];
  counter: Value = NO_VALUE;
  scale = 0;
  /** An invariant factor of the counter, if it has one. */
  stride: Value = NO_VALUE;
  offset = 0;

  private constructor(
    private readonly loop: CountedLoop,
    private readonly counters: ReadonlyMap<Value, unknown>,
  ) {}

  /** Nothing unless `value` moves in step with exactly one of `counters`. */
  static of(
    value: Value,
    loop: CountedLoop,
    counters: ReadonlyMap<Value, unknown>,
  ): Affine | undefined {
    const affine = new Affine(loop, counters);
    const isAffine = affine.add(value, 1, BOUNDS.affineDepth) && affine.scale !== 0;
    return isAffine && Math.abs(affine.offset) < MAX_FACTOR ? affine : undefined;
  }

  /** Equal for two values that differ only in their offsets. */
  get key(): string {
    const terms = this.terms.map(({ value, factor }) => `${value}*${factor}`).sort();
    return `${this.counter}*${this.scale}*${this.stride}+${terms}`;
  }

  private add(value: Value, factor: number, depth: number): boolean {
    const { body } = this.loop.flow;
    if (Math.abs(factor) >= MAX_FACTOR) return false;
    if (isInt32(body, value)) {
      this.offset += factor * body.low(value);
      return true;
    }
    if (this.loop.isInvariant(value)) return this.terms.push({ value, factor }) > 0;
    if (this.counters.has(value)) return this.addCounter(value, factor, NO_VALUE);
    if (depth === 0 || body.operandCount(value) !== 2) return false;

    const left = body.operand(value, 0);
    const right = body.operand(value, 1);
    const op = body.op(value);
    if (op === Op.Add || op === Op.Ptradd || op === Op.Sub) {
      const sign = op === Op.Sub ? -1 : 1;
      return this.add(left, factor, depth - 1) && this.add(right, sign * factor, depth - 1);
    }
    const multiplier = literalMultiplier(body, value);
    if (multiplier !== 0) return this.add(left, factor * multiplier, depth - 1);
    if (op !== Op.Mul) return false;
    const [counter, stride] = this.counters.has(left) ? [left, right] : [right, left];
    const isStrided = this.counters.has(counter) && this.loop.isInvariant(stride);
    return isStrided && this.addCounter(counter, factor, stride);
  }

  private addCounter(counter: Value, factor: number, stride: Value): boolean {
    if (this.counter && (this.counter !== counter || this.stride !== stride)) return false;
    this.counter = counter;
    this.stride = stride;
    this.scale += factor;
    return true;
  }
}

/** What a `mul` or `shl` by a literal multiplies by; zero for anything else. */
function literalMultiplier(body: Body, node: Value): number {
  const right = body.operand(node, 1);
  if (!isInt32(body, right)) return 0;
  if (body.op(node) === Op.Mul) return body.low(right);
  return body.op(node) === Op.Shl && body.low(right) >>> 0 < 24 ? 1 << body.low(right) : 0;
}
