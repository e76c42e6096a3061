import type { Costs } from '../../analysis/costs.js';
import { CountedLoop, relation, testOn } from '../../analysis/counters.js';
import { Loops } from '../../analysis/loops.js';
import { type Block, type Body, type Edge, NO_BLOCK, NO_VALUE, type Value } from '../../ir/body.js';
import { IntCondition } from '../../ir/conditions.js';
import { isInt32 } from '../../ir/constants.js';
import { ControlFlow } from '../../ir/control-flow.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';
import { isNative, laneCount } from '../../ir/types.js';
import { resolveVariables } from '../../ir/variables.js';
import { exportValues } from '../control/duplicate.js';
import { Copier } from '../copier.js';
import { addPreheaders } from './preheaders.js';

/**
 * Puts before each loop that is masked by `while_lt i + literal, end` a copy in which every lane is
 * on. The copy makes each trip whose `i` is far enough from `end`, and the loop itself the rest.
 *
 * Needs: optimised IR. It is for after inlining, since a second run would copy the tail again.
 * Leaves: work for the passes that tidy, and a new `ControlFlow` if it changed anything. Scalable
 * masks stay, since their machines are made for them.
 */
export function unmaskLoops(body: Body, costs: Costs): ControlFlow | false {
  const masks = fixedMasksIn(body);
  if (masks.length === 0) return false;
  const flow = addPreheaders(new ControlFlow(body));
  const masked = findMaskedLoops(new Loops(flow), masks, costs);
  if (masked.length === 0) return flow;
  const types = exportValues(flow, new Set(masked.flatMap((loop) => loop.blocks)));
  for (const loop of masked) loop.addCopy();
  const changed = new ControlFlow(body);
  resolveVariables(changed, types);
  return changed;
}

/** How much likelier the copy is to go on than to end, and the tail to end than to go on. */
const LIKELY = 32;
const MAX_DISTANCE = 1 << 20;
const HOLDS_BELOW: readonly unknown[] = [IntCondition.Ult, IntCondition.Ule, IntCondition.Ne];

function fixedMasksIn(body: Body): Value[] {
  const masks: Value[] = [];
  for (let node = 1 as Value; node < body.valueCount; node++) {
    if (body.op(node) !== Op.WhileLt || body.block(node) === NO_BLOCK) continue;
    if (!isNative(body.type(node))) masks.push(node);
  }
  return masks;
}

/** The index of a `while_lt`, as a value and a small literal that is added to it. */
function splitIndex(body: Body, mask: Value): [counter: Value, distance: number] {
  const index = body.operand(mask, 0);
  if (body.op(index) !== Op.Add || !isInt32(body, body.operand(index, 1))) return [index, 0];
  const distance = body.low(body.operand(index, 1));
  return distance >= 0 && distance < MAX_DISTANCE ? [body.operand(index, 0), distance] : [index, 0];
}

/** No two of them overlap, so the code at most doubles. An inner loop wins. */
function findMaskedLoops(loops: Loops, masks: readonly Value[], costs: Costs): MaskedLoop[] {
  const { flow, rank } = loops;
  const { body } = flow;
  const byHeader = new Map<Block, Value[]>();
  for (const mask of masks) {
    const [counter] = splitIndex(body, mask);
    const header = body.block(counter);
    if (body.op(counter) !== Op.Param || !flow.isReachable(body.block(mask))) continue;
    if (!loops.isHeader(header) || !loops.contains(header, body.block(mask))) continue;
    const home = body.block(body.operand(mask, 1));
    if (home !== NO_BLOCK && loops.contains(header, home)) continue;
    byHeader.set(header, [...(byHeader.get(header) ?? []), mask]);
  }
  const found: MaskedLoop[] = [];
  for (const [header, own] of [...byHeader].sort(([a], [b]) => rank[b] - rank[a])) {
    const hasPreheader =
      body.op(body.last(flow.predecessor(header, 0))) === Op.Jump &&
      loops.contains(header, flow.predecessor(header, 1));
    const last = found.at(-1);
    if (!hasPreheader || (last && loops.contains(header, last.header))) continue;
    found.push(new MaskedLoop(loops, header, own, costs));
  }
  return found;
}

class MaskedLoop {
  readonly blocks: readonly Block[];
  private readonly body: Body;
  private readonly b: InstructionBuilder;
  private readonly copier: Copier;
  private readonly preheader: Block;
  private readonly masks: readonly Value[];
  /** The counter's place among the header's parameters. */
  private readonly position: number;
  /** While the counter is below this, every lane of `masks` is on. */
  private readonly limit: Value;
  /** The same, for `Costs.shortLoopTrips` more trips. Unset if the loop is not worth unrolling. */
  private readonly unrolledLimit: Value;
  /** The back edges that are sure to be taken if the counter that they pass is below `limit`. */
  private readonly implied = new Set<Edge>();

  constructor(
    private readonly loops: Loops,
    readonly header: Block,
    candidates: readonly Value[],
    private readonly costs: Costs,
  ) {
    const { flow, order, rank, size } = loops;
    const { body } = flow;
    const b = new InstructionBuilder(body);
    const [counter] = splitIndex(body, candidates[0]);
    const end = body.operand(candidates[0], 1);
    this.body = body;
    this.b = b;
    this.copier = new Copier(body, body);
    this.blocks = order.slice(rank[header], rank[header] + size[header]);
    this.preheader = flow.predecessor(header, 0);
    this.position = body.params[header].indexOf(counter);
    this.masks = candidates.filter(
      (mask) => splitIndex(body, mask)[0] === counter && body.operand(mask, 1) === end,
    );
    const span = this.masks.reduce(
      (most, mask) => Math.max(most, splitIndex(body, mask)[1] + laneCount(body.type(mask))),
      0,
    );
    b.moveBefore(body.last(this.preheader));
    this.limit = b.usubSat(end, b.int(body.type(end), span - 1));
    for (const edge of this.backEdges()) if (this.isTakenBelow(edge, end)) this.implied.add(edge);
    const ahead = costs.shortLoopTrips * this.shortStep(counter);
    this.unrolledLimit = ahead ? b.usubSat(this.limit, b.int(body.type(end), ahead)) : NO_VALUE;
  }

  addCopy(): void {
    const { body, copier } = this;
    for (const block of this.blocks) copier.blocks.set(block, copier.addBlockLike(block));
    this.turnLanesOn(copier);
    for (const [block, copy] of copier.blocks) copier.copyInstructions(block, copy);
    for (const edge of this.backEdges()) this.closeCopy(edge);
    const entry = body.last(this.preheader);
    body.remove(entry);
    const args = body.edgeArgs[body.edge(entry, 0)];
    if (this.unrolledLimit) this.addUnrolled(args);
    else this.enterEither(this.preheader, args);
  }

  private turnLanesOn(copier: Copier): Copier {
    for (const mask of this.masks) copier.values.set(mask, this.b.int(this.body.type(mask), 1));
    return copier;
  }

  /** The counter's literal step, if the loop is one short block; otherwise zero. */
  private shortStep(counter: Value): number {
    const { body, header } = this;
    const isSimple = this.implied.size > 0 && this.blocks.length === 1;
    const stride = isSimple && CountedLoop.at(this.loops.flow, header)?.counterOf(counter)?.step;
    const step = stride && isInt32(body, stride) ? body.low(stride) : 0;
    let size = 0;
    for (let node = body.first(header); node; node = body.next(node)) size++;
    return size <= this.costs.shortLoopSize && step > 0 && step < MAX_DISTANCE ? step : 0;
  }

  /** Before the copy goes one that makes several trips at a time, and leaves it at least one. */
  private addUnrolled(first: readonly Value[]): void {
    const { body, b, header } = this;
    const unrolled = body.addBlock();
    const rest = body.addBlock();
    const paramsOf = (block: Block): Value[] =>
      body.params[header].map((param) => body.addParam(block, body.type(param)));
    const enter = (block: Block, args: readonly Value[]): void => {
      b.moveToEnd(block);
      b.branch(
        b.icmp('ult', args[this.position], this.unrolledLimit),
        { block: unrolled, args, weight: LIKELY },
        { block: rest, args, weight: 1 },
      );
    };
    let args = paramsOf(unrolled);
    for (let trip = 0; trip < this.costs.shortLoopTrips; trip++) {
      args = this.turnLanesOn(new Copier(body, body)).copyTrip(this.backEdges()[0], args, unrolled);
    }
    enter(this.preheader, first);
    enter(unrolled, args);
    this.enterEither(rest, paramsOf(rest));
  }

  private backEdges(): Edge[] {
    const { flow } = this.loops;
    const length = flow.incomingCount(this.header) - 1;
    return Array.from({ length }, (_, index) => flow.incoming(this.header, index + 1));
  }

  private terminatorOf(edge: Edge): Value {
    return this.body.last(this.loops.flow.edgeSource[edge] as Block);
  }

  private isTakenBelow(edge: Edge, end: Value): boolean {
    const next = this.body.edgeArgs[edge][this.position];
    return HOLDS_BELOW.includes(relation(testOn(this.loops.flow, edge), next, end));
  }

  /** Makes the copy of a back edge test the limit, if it can in place of the loop's own test. */
  private closeCopy(original: Edge): void {
    const { body } = this;
    const source = this.terminatorOf(original);
    const terminator = this.copier.value(source);
    const edge = body.edge(terminator, original - body.edge(source, 0));
    const args = body.edgeArgs[edge];
    const added = body.addBlock();
    if (this.implied.has(original)) {
      const latch = body.block(terminator);
      body.remove(terminator);
      body.insert(terminator, added);
      body.edgeTargets[edge] = this.header;
      this.enterEither(latch, args, added);
      body.edgeWeights[body.edge(source, 0)] = body.edgeWeights[body.edge(source, 1)] = LIKELY;
      body.edgeWeights[original] = 1;
    } else {
      body.setEdge(edge, added, [], body.edgeWeights[edge]);
      this.enterEither(added, args);
    }
  }

  /** Ends `block` with a trip of the copy if that is a full one, and else goes on to the tail. */
  private enterEither(block: Block, args: readonly Value[], tail?: Block): void {
    const { b, header } = this;
    b.moveToEnd(block);
    b.branch(
      b.icmp('ult', args[this.position], this.limit),
      { block: this.copier.blocks.get(header) as Block, args, weight: LIKELY },
      tail === undefined ? { block: header, args, weight: 1 } : { block: tail, weight: 1 },
    );
  }
}
