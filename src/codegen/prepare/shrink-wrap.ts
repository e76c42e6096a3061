import type { Loops } from '../../analysis/loops.js';
import { type Block, type Body, type Edge, ENTRY, NO_BLOCK, type Value } from '../../ir/body.js';
import { isInt32 } from '../../ir/constants.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';
import { hasTrait, Trait } from '../../ir/operations.js';
import { BOUNDS } from '../../support/bounds.js';

/** A function split in two: the blocks that may run before its prologue, and the others. */
export interface Wrapping {
  /** The one way across. It leaves a `jump`, and its target renames every value that crosses. */
  readonly edge: Edge;
  readonly frameless: ReadonlySet<Block>;
}

const MAX_SLOT_OFFSET = 1 << 16;

/**
 * Shrink-wrapping: lets the paths that return early skip the prologue. The values that live on get
 * new names, so that the old ones can stay in argument registers. The emitter has the last word,
 * once it is known whether the early blocks do without saved registers and spills.
 *
 * Needs: legal IR.
 * Leaves: new blocks and edges, unless it returns nothing.
 */
export function shrinkWrap(loops: Loops): Wrapping | undefined {
  const { flow } = loops;
  const { body } = flow;
  let top = NO_BLOCK;
  for (const block of flow.order) {
    if (top !== NO_BLOCK && flow.dominates(top, block)) continue;
    if (!needsFrame(body, block)) continue;
    if (top === NO_BLOCK) top = block;
    while (!flow.dominates(top, block)) top = flow.dominator[top] as Block;
    if (top === ENTRY) return undefined;
  }
  for (let attempt = 0; top > ENTRY && attempt < BOUNDS.shrinkWrapAttempts; attempt++) {
    const frameless = loops.headerOf[top] === NO_BLOCK ? blocksBefore(loops, top) : undefined;
    if (frameless) return wrap(loops, top, frameless);
    top = flow.dominator[top] as Block;
  }
  return undefined;
}

/** Whether `value` is an address in the frame that the selector makes anew at each use. */
function isFrameAddress(body: Body, value: Value): boolean {
  const hasOffset = body.op(value) === Op.Ptradd;
  const op = body.op(hasOffset ? body.operand(value, 0) : value);
  if (op !== Op.StackSlot && op !== Op.IncomingAddress && op !== Op.OutgoingAddress) return false;
  const offset = body.operand(value, 1);
  return !hasOffset || (isInt32(body, offset) && Math.abs(body.low(offset)) < MAX_SLOT_OFFSET);
}

function usesFrameAddress(body: Body, node: Value): boolean {
  for (let index = body.operandCount(node) - 1; index >= 0; index--) {
    if (isFrameAddress(body, body.operand(node, index))) return true;
  }
  for (let index = body.edgeCount(node) - 1; index >= 0; index--) {
    for (const arg of body.edgeArgs[body.edge(node, index)]) {
      if (isFrameAddress(body, arg)) return true;
    }
  }
  return false;
}

function needsFrame(body: Body, block: Block): boolean {
  for (let node = body.first(block); node; node = body.next(node)) {
    const op = body.op(node);
    if (op === Op.PlacedCall || hasTrait(op, Trait.UsesStackPointer)) return true;
    if (usesFrameAddress(body, node) && !isFrameAddress(body, node)) return true;
  }
  return false;
}

function isBareReturn(body: Body, block: Block): boolean {
  return body.op(body.first(block)) === Op.Ret && !needsFrame(body, block);
}

/** The blocks that `top` does not dominate, if it leads to none of them but bare returns. */
function blocksBefore({ flow }: Loops, top: Block): Set<Block> | undefined {
  const { body } = flow;
  const frameless = new Set<Block>();
  let returns = false;
  for (const block of flow.order) {
    if (flow.dominates(top, block) && block !== top) continue;
    for (let index = 0; index < flow.incomingCount(block); index++) {
      if (flow.dominates(top, flow.predecessor(block, index)) && !isBareReturn(body, block))
        return undefined;
    }
    if (block === top) continue;
    frameless.add(block);
    const exit = body.op(body.last(block));
    returns ||= exit === Op.Ret || exit === Op.PlacedTailCall;
  }
  return returns ? frameless : undefined;
}

function wrap({ flow }: Loops, top: Block, frameless: Set<Block>): Wrapping {
  const { body } = flow;
  const b = new InstructionBuilder(body);
  const framed = flow.order.filter((block) => !frameless.has(block));
  /**
   * A new block, with the parameters of `block`, that takes over those of its edges that `pick`s.
   */
  const divert = (block: Block, pick: (source: Block) => boolean): readonly Value[] | undefined => {
    const edges = Array.from({ length: flow.incomingCount(block) }, (_, index) =>
      flow.incoming(block, index),
    );
    const picked = edges.filter((edge) => pick(flow.edgeSource[edge] as Block));
    if (picked.length === 0) return undefined;
    b.block = body.addBlock();
    for (const edge of picked) body.edgeTargets[edge] = b.block;
    return body.params[block].map((param) => body.addParam(b.block, body.type(param)));
  };

  for (const block of frameless) {
    const params = divert(block, (source) => !frameless.has(source));
    if (!params) continue;
    const own = body.params[block];
    b.ret(...body.operands(body.first(block)).map((value) => params[own.indexOf(value)] ?? value));
    framed.push(b.block);
  }
  const args = divert(top, () => true) as readonly Value[];
  const last = b.block;
  frameless.add(last);
  const crossing = rename(body, framed, frameless, top);
  b.block = last;
  b.jump(top, [...args, ...crossing]);
  return { edge: body.edge(body.last(last), 0), frameless };
}

/** Makes each value from the frameless blocks a parameter of `top`, and returns the old values. */
function rename(
  body: Body,
  framed: readonly Block[],
  frameless: ReadonlySet<Block>,
  top: Block,
): Value[] {
  const crossing: Value[] = [];
  const names = new Int32Array(body.valueCount);
  const visit = (value: Value): void => {
    if (names[value] || !frameless.has(body.block(value))) return;
    if (body.op(value) === Op.Addr || isFrameAddress(body, value)) return;
    names[value] = body.addParam(top, body.type(value));
    crossing.push(value);
  };
  for (const block of framed) {
    for (let node = body.first(block); node; node = body.next(node)) {
      for (let index = body.operandCount(node) - 1; index >= 0; index--)
        visit(body.operand(node, index));
      for (let index = body.edgeCount(node) - 1; index >= 0; index--)
        body.edgeArgs[body.edge(node, index)].forEach(visit);
      body.substitute(node, names);
    }
  }
  return crossing;
}
