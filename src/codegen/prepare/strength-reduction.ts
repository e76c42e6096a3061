import { Affine } from '../../analysis/affine.js';
import { isObject } from '../../analysis/aliases.js';
import { CountedLoop, type Counter, testOn } from '../../analysis/counters.js';
import type { Loops } from '../../analysis/loops.js';
import { type Block, type Body, type Edge, NO_VALUE, type Value } from '../../ir/body.js';
import { IntCondition } from '../../ir/conditions.js';
import { isInt32, isZero } from '../../ir/constants.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';
import { hasTrait, Trait } from '../../ir/operations.js';
import { Type } from '../../ir/types.js';
import { isPowerOfTwo, log2 } from '../../support/bits.js';
import { BOUNDS } from '../../support/bounds.js';
import type { Machine } from '../backend.js';

/**
 * In innermost loops without calls, replaces addresses that are computed from a counter by pointers
 * that step, or by one base for the machine's indexed accesses. If the exit test is then the
 * counter's last use, it tests a pointer instead.
 *
 * Needs: legal IR.
 * Leaves: legal IR with the same edges, and dead code if it returns true.
 */
export function reduceStrength(loops: Loops, machine: Machine): boolean {
  const { flow, order, rank, size, headerOf } = loops;
  let changed = false;
  for (const header of order) {
    const loop = loops.isHeader(header) && CountedLoop.at(flow, header);
    if (!loop) continue;
    const blocks = order.slice(rank[header], rank[header] + size[header]);
    if (!blocks.every((block) => headerOf[block] === header)) continue;
    if (new LoopReducer(loop, blocks, machine).run()) changed = true;
  }
  return changed;
}

/** Loads and stores whose addresses differ by literals. */
interface Stream {
  readonly shape: Affine;
  readonly accesses: { readonly node: Value; readonly offset: number }[];
}

function isMasked(op: Op): boolean {
  return op === Op.LoadMasked || op === Op.StoreMasked;
}

function isInterleaved(op: Op): boolean {
  return op === Op.LoadInterleaved || op === Op.StoreInterleaved;
}

class LoopReducer {
  private readonly body: Body;
  private readonly entry: Edge;
  private readonly back: Edge;
  private readonly counters = new Map<Value, Counter>();
  private readonly streams = new Map<string, Stream>();
  private readonly b: InstructionBuilder;

  constructor(
    private readonly loop: CountedLoop,
    private readonly blocks: readonly Block[],
    private readonly machine: Machine,
  ) {
    this.body = loop.flow.body;
    this.entry = loop.entry;
    this.back = loop.back;
    this.b = new InstructionBuilder(this.body);
  }

  run(): boolean {
    for (const counter of this.loop.steppedCounters()) {
      const isWord = this.body.type(counter.param) === this.body.module.isize;
      if (isWord) this.counters.set(counter.param, counter);
    }
    if (this.counters.size === 0 || !this.findStreams()) return false;
    const streams = [...this.streams.values()];
    if (streams.length > BOUNDS.steppedPointers || !this.canMultiply()) return false;
    let changed = false;
    for (const counter of this.counters.keys()) {
      const own = streams.filter(({ shape }) => shape.counter === counter);
      if (own.length > 0 && this.reduce(counter, own)) changed = true;
    }
    return changed;
  }

  /** False if the loop makes a call. */
  private findStreams(): boolean {
    const { body, streams } = this;
    for (const block of this.blocks) {
      for (let node = body.first(block); node; node = body.next(node)) {
        const op = body.op(node);
        if (op === Op.PlacedCall) return false;
        if (op !== Op.Load && op !== Op.Store && !isMasked(op) && !isInterleaved(op)) continue;
        const shape = Affine.of(body.operand(node, 0), this.loop, this.counters);
        if (!shape) continue;
        const { key, offset } = shape;
        const stream = streams.get(key) ?? { shape, accesses: [] };
        stream.accesses.push({ node, offset });
        streams.set(key, stream);
      }
    }
    return streams.size > 0;
  }

  private canMultiply(): boolean {
    const { body } = this;
    const [counter] = this.counters.keys();
    const product = body.create(Op.Mul, body.module.isize, 0, counter, counter);
    return this.machine.legality.supports(body, product);
  }

  private isIndexed({ shape, accesses }: Stream): boolean {
    const { body, machine } = this;
    if (shape.stride) return false;
    return accesses.every(({ node, offset }) => {
      if (isInterleaved(body.op(node))) return false;
      const type = body.type(node) || body.type(body.operand(node, 1));
      return machine.canIndex?.(
        shape.scale,
        body.module.sizeOf(type),
        offset !== shape.offset,
        type,
      );
    });
  }

  private reduce(counter: Value, streams: readonly Stream[]): boolean {
    const stepping = streams.filter((stream) => !this.isIndexed(stream));
    // One pointer and no counter beats a base, an index and a counter; more pointers do not.
    const test =
      stepping.length + 1 >= streams.length ? this.soleExitTest(counter, streams) : NO_VALUE;
    const replacesCounter =
      test !== NO_VALUE && (stepping.length === streams.length || streams.length === 1);
    let changed = false;
    let isTested = !replacesCounter;
    for (const stream of streams) {
      if (replacesCounter || stepping.includes(stream)) {
        const next = this.makePointer(stream);
        if (!isTested && this.runsEveryTrip(stream))
          isTested = this.retest(test, stream.shape, next);
      } else if (stream.shape.terms.length > 1) this.shareBase(stream);
      else continue;
      changed = true;
    }
    return changed;
  }

  /** Returns the pointer's value for the next trip. */
  private makePointer({ shape, accesses }: Stream): Value {
    const { b, body } = this;
    const { start, step } = this.counters.get(shape.counter) as Counter;
    const first = this.addressAt(shape, start);
    const distance = this.scaled(shape, step);
    const pointer = body.addParam(this.loop.header, Type.Ptr);
    this.moveToEndOf(this.back);
    const next = b.ptradd(pointer, distance);
    body.edgeArgs[this.entry] = [...body.edgeArgs[this.entry], first];
    body.edgeArgs[this.back] = [...body.edgeArgs[this.back], next];
    for (const { node, offset } of accesses) {
      b.moveBefore(node);
      body.setOperand(node, 0, b.offset(pointer, offset - shape.offset));
    }
    return next;
  }

  /** Adds up the invariant terms once, before the loop. */
  private shareBase({ shape, accesses }: Stream): void {
    const { b, body } = this;
    const base = this.addressAt(shape, b.int(body.module.isize, 0));
    for (const { node, offset } of accesses) {
      b.moveBefore(node);
      const element = b.ptradd(base, this.times(shape.counter, shape.scale));
      body.setOperand(node, 0, b.offset(element, offset - shape.offset));
    }
  }

  /**
   * The `next == limit` that ends the loop, if nothing else but these streams needs the counter.
   */
  private soleExitTest(counter: Value, streams: readonly Stream[]): Value {
    const { loop } = this;
    const { next } = this.counters.get(counter) as Counter;
    // Reducing another counter may have changed the test.
    const latch = testOn(loop.flow, this.back);
    if (!latch) return NO_VALUE;
    const { test, left, right, condition } = latch;
    const isExitTest = condition <= IntCondition.Ne && left === next && loop.isInvariant(right);
    if (!isExitTest || !streams.some((stream) => this.runsEveryTrip(stream))) return NO_VALUE;
    const accesses = new Set(streams.flatMap((stream) => stream.accesses.map(({ node }) => node)));
    return this.hasOtherUses(counter, test, accesses) ? NO_VALUE : test;
  }

  /** Only the loop is searched: a use after it costs the saving, but breaks nothing. */
  private hasOtherUses(counter: Value, test: Value, accesses: ReadonlySet<Value>): boolean {
    const { body } = this;
    const derived = new Set([counter]);
    const isDerived = (value: Value): boolean => derived.has(value);
    for (const block of this.blocks) {
      for (let node = body.first(block); node; node = body.next(node)) {
        const operands = body.operands(node).slice(accesses.has(node) ? 1 : 0);
        for (let index = 0; index < body.edgeCount(node); index++) {
          const edge = body.edge(node, index);
          const passed = body.edgeArgs[edge].filter(isDerived).length;
          if (passed > (edge === this.back ? 1 : 0)) return true;
        }
        if (node === test || !operands.some(isDerived)) continue;
        if (body.hasEffect(node) || hasTrait(body.op(node), Trait.Reads)) return true;
        derived.add(node);
      }
    }
    return false;
  }

  /** Such a pointer cannot come round to an earlier value: it would fault on the way. */
  private runsEveryTrip({ shape, accesses }: Stream): boolean {
    const { flow } = this.loop;
    const { step } = this.counters.get(shape.counter) as Counter;
    if (
      shape.stride ||
      !isInt32(this.body, step) ||
      Math.abs(this.body.low(step) * shape.scale) > 4096
    )
      return false;
    return accesses.some(
      ({ node }) =>
        !isMasked(this.body.op(node)) &&
        flow.dominates(this.body.block(node), flow.edgeSource[this.back] as Block),
    );
  }

  private retest(test: Value, shape: Affine, nextPointer: Value): true {
    const { b, body } = this;
    const end = this.addressAt(shape, body.operand(test, 1));
    const branch = this.moveToEndOf(this.back);
    body.setOperand(branch, 0, b.emit(Op.Icmp, Type.Bool, body.aux(test), nextPointer, end));
    return true;
  }

  private moveToEndOf(edge: Edge): Value {
    const terminator = this.body.last(this.loop.flow.edgeSource[edge] as Block);
    this.b.moveBefore(terminator);
    return terminator;
  }

  /** Computes, before the loop, the stream's first address for a given count. */
  private addressAt(shape: Affine, count: Value): Value {
    const { b, body } = this;
    this.moveToEndOf(this.entry);
    const base = shape.terms.find(({ value }) => body.type(value) === Type.Ptr);
    let address = base?.value ?? b.int(Type.Ptr, 0);
    if (isObject(body, address)) address = b.emit(body.op(address), Type.Ptr, body.aux(address));
    for (const term of shape.terms) {
      if (term !== base) address = b.ptradd(address, this.times(term.value, term.factor));
    }
    const scaled = this.scaled(shape, count);
    if (isInt32(body, scaled)) return b.offset(address, body.low(scaled) + shape.offset);
    return b.offset(b.ptradd(address, scaled), shape.offset);
  }

  private scaled({ scale, stride }: Affine, count: Value): Value {
    const { b, body } = this;
    if (!stride || isZero(body, count)) return this.times(count, scale);
    const isSmall = isInt32(body, count) && Math.abs(body.low(count)) < 1 << 24;
    return isSmall
      ? this.times(stride, scale * body.low(count))
      : this.times(b.mul(count, stride), scale);
  }

  private times(value: Value, factor: number): Value {
    const { b, body } = this;
    const { isize } = body.module;
    if (isInt32(body, value)) return b.int(isize, BigInt(body.low(value)) * BigInt(factor));
    if (factor === 1) return value;
    if (isPowerOfTwo(factor)) return b.shl(value, b.int(isize, log2(factor)));
    return factor === -1 ? b.sub(b.int(isize, 0), value) : b.mul(value, b.int(isize, factor));
  }
}
