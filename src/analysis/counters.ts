import { type Block, type Body, type Edge, NO_BLOCK, NO_VALUE, type Value } from '../ir/body.js';
import { IntCondition, negateInt, swapInt } from '../ir/conditions.js';
import { isInt32 } from '../ir/constants.js';
import type { ControlFlow } from '../ir/control-flow.js';
import { Op } from '../ir/op.js';
import { Type } from '../ir/types.js';
import { BOUNDS } from '../support/bounds.js';
import { isObject } from './aliases.js';
import { fold } from './fold.js';
import { isOne } from './literals.js';

/** A parameter of a loop's header, as it changes from trip to trip. */
export interface Counter {
  readonly param: Value;
  /** Among the header's parameters. */
  readonly position: number;
  readonly start: Value;
  /** What the next trip gets. */
  readonly next: Value;
  /** If `next` is `param` plus a value that the loop does not change, that value. */
  readonly step: Value;
}

/** The comparison on which a branch takes one of its edges. */
export interface EdgeTest {
  readonly branch: Value;
  readonly test: Value;
  readonly left: Value;
  readonly right: Value;
  /** What holds between `left` and `right` on that edge. */
  readonly condition: IntCondition;
}

export function testOn(flow: ControlFlow, edge: Edge): EdgeTest | undefined {
  const { body } = flow;
  const branch = body.last(flow.edgeSource[edge] as Block);
  if (body.op(branch) !== Op.Branch) return undefined;
  const test = body.operand(branch, 0);
  if (body.op(test) !== Op.Icmp) return undefined;
  const condition = edge === body.edge(branch, 0) ? body.aux(test) : negateInt(body.aux(test));
  return { branch, test, left: body.operand(test, 0), right: body.operand(test, 1), condition };
}

/** What an edge's test says of `a` and `b` in that order, if it compares just those. */
export function relation(test: EdgeTest | undefined, a: Value, b: Value): IntCondition | undefined {
  if (test?.left === a && test.right === b) return test.condition;
  return test?.left === b && test.right === a ? swapInt(test.condition) : undefined;
}

const MAX_I32 = 2 ** 31 - 1;

/** A loop with one way in and one way back: its counters, their ranges and its number of trips. */
export class CountedLoop {
  private readonly body: Body;
  /** What must hold for another trip. */
  readonly latch: EdgeTest | undefined;

  constructor(
    readonly flow: ControlFlow,
    readonly header: Block,
    readonly entry: Edge,
    readonly back: Edge,
  ) {
    this.body = flow.body;
    this.latch = testOn(flow, back);
  }

  static at(flow: ControlFlow, header: Block): CountedLoop | undefined {
    if (flow.incomingCount(header) !== 2) return undefined;
    if (!flow.dominates(header, flow.predecessor(header, 1))) return undefined;
    return new CountedLoop(flow, header, flow.incoming(header, 0), flow.incoming(header, 1));
  }

  /** Of a value that the loop uses. One from outside the loop dominates its header. */
  isInvariant(value: Value): boolean {
    const { body, header } = this;
    const home = body.block(value);
    if (home === NO_BLOCK || isObject(body, value)) return true;
    return home !== header && this.flow.dominates(home, header);
  }

  /** Those that have a `step`. */
  steppedCounters(): Counter[] {
    const all = this.body.params[this.header].map((_, position) => this.counterAt(position));
    return all.filter(({ step }) => step !== NO_VALUE);
  }

  counterOf(param: Value): Counter | undefined {
    const position = this.body.params[this.header].indexOf(param);
    return position < 0 ? undefined : this.counterAt(position);
  }

  /** The counter whose `next` is on the left of the latch's test. */
  testedCounter(): Counter | undefined {
    const position = this.latch ? this.body.edgeArgs[this.back].indexOf(this.latch.left) : -1;
    return position < 0 ? undefined : this.counterAt(position);
  }

  /** The i32 that counts up by one while it is less than something, if it cannot wrap as signed. */
  unwrappedCounter(): Counter | undefined {
    const { body } = this;
    const counter = this.latch?.condition === IntCondition.Slt ? this.testedCounter() : undefined;
    if (!counter?.step || body.type(counter.param) !== Type.I32) return undefined;
    const { start, step } = counter;
    const guard = testOn(this.flow, this.entry);
    const canGrow = isInt32(body, start)
      ? body.low(start) < MAX_I32
      : guard?.condition === IntCondition.Slt && guard.left === start;
    return canGrow && isOne(body, step) ? counter : undefined;
  }

  /**
   * Runs `counter = op(counter, literal)` until the test on it ends the loop, which must have no
   * other way out. Zero if the count is unknown.
   */
  countTrips(): number {
    const { body, latch } = this;
    const counter = this.testedCounter();
    if (!latch || !counter || body.op(latch.right) !== Op.Const) return 0;
    const { param, next } = counter;
    if (body.operandCount(next) !== 2 || body.hasEffect(next)) return 0;
    const goesOn = Number(this.back === body.edge(latch.branch, 0));
    let count = counter.start;
    for (let trips = 1; trips <= BOUNDS.unrolledTrips; trips++) {
      count = fold(body, next, (operand) => (operand === param ? count : operand));
      const truth = count && fold(body, latch.test, (each) => (each === next ? count : each));
      if (truth === NO_VALUE) break;
      if (body.low(truth) !== goesOn) return trips;
    }
    return 0;
  }

  private counterAt(position: number): Counter {
    const { body } = this;
    const param = body.params[this.header][position];
    const next = body.edgeArgs[this.back][position];
    const isSum = body.op(next) === Op.Add && body.operand(next, 0) === param;
    const step =
      isSum && this.isInvariant(body.operand(next, 1)) ? body.operand(next, 1) : NO_VALUE;
    return { param, position, start: body.edgeArgs[this.entry][position], next, step };
  }
}
