import { isOne } from '../../analysis/literals.js';
import type { Block, Edge, Value } from '../../ir/body.js';
import { IntCondition, negateInt } from '../../ir/conditions.js';
import { isInt32 } from '../../ir/constants.js';
import type { ControlFlow } from '../../ir/control-flow.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';

/**
 * Where a loop counts up by one in an i32 and extends the count to index memory, counts in an i64
 * instead. The loop's own tests must show that the count cannot wrap.
 *
 * Needs: rotated loops.
 * Leaves: the same edges. Returns whether it changed anything.
 */
export function widenCounters(flow: ControlFlow): boolean {
  const { body } = flow;
  if (body.module.isize !== Type.I64) return false;
  const counters = flow.order.flatMap((block) => counterOf(flow, block) ?? []);
  if (counters.length === 0) return false;

  const extensions = new Map<Value, Value[]>(counters.map(({ param }) => [param, []]));
  for (const block of flow.order) {
    for (let node = body.first(block); node; node = body.next(node)) {
      if (body.op(node) !== Op.Sext || body.type(node) !== Type.I64) continue;
      extensions.get(body.operand(node, 0))?.push(node);
    }
  }
  const indexing = counters.filter(({ param }) => extensions.get(param)?.length);
  for (const counter of indexing) widen(flow, counter, extensions.get(counter.param) as Value[]);
  return indexing.length > 0;
}

interface Counter {
  readonly param: Value;
  readonly start: Value;
  /** `param + 1`. The loop goes on only while it is less than something. */
  readonly next: Value;
  readonly test: Value;
  readonly entry: Edge;
  readonly back: Edge;
}

const MAX_I32 = 2 ** 31 - 1;

/** The value that is less than another, as signed, whenever `edge` is taken. */
function lesserOn(flow: ControlFlow, edge: Edge): Value | undefined {
  const { body } = flow;
  const branch = body.last(flow.edgeSource[edge] as Block);
  if (body.op(branch) !== Op.Branch) return undefined;
  const test = body.operand(branch, 0);
  if (body.op(test) !== Op.Icmp) return undefined;
  const condition = edge === body.edge(branch, 0) ? body.aux(test) : negateInt(body.aux(test));
  return condition === IntCondition.Slt ? body.operand(test, 0) : undefined;
}

function counterOf(flow: ControlFlow, header: Block): Counter | undefined {
  const { body } = flow;
  if (flow.incomingCount(header) !== 2 || !flow.isReentered(header)) return undefined;
  const [entry, back] = [flow.incoming(header, 0), flow.incoming(header, 1)];
  const next = lesserOn(flow, back);
  if (!next || body.op(next) !== Op.Add || body.type(next) !== Type.I32) return undefined;
  const param = body.operand(next, 0);
  const position = body.params[header].indexOf(param);
  if (body.edgeArgs[back][position] !== next || !isOne(body, body.operand(next, 1)))
    return undefined;
  const start = body.edgeArgs[entry][position];
  const canGrow = isInt32(body, start)
    ? body.low(start) < MAX_I32
    : lesserOn(flow, entry) === start;
  const test = body.operand(body.last(flow.edgeSource[back] as Block), 0);
  return canGrow ? { param, start, next, test, entry, back } : undefined;
}

/** The narrow count becomes the low half of the wide one. */
function widen(flow: ControlFlow, counter: Counter, extensions: readonly Value[]): void {
  const { body } = flow;
  const { param, start, next, test, entry, back } = counter;
  const b = new InstructionBuilder(body);
  const header = body.block(param);
  const position = body.params[header].indexOf(param);
  const wide = body.createParam(header, Type.I64);
  body.params[header] = body.params[header].with(position, wide);
  body.rewrite(param, Op.Trunc, 0, wide);
  body.insert(param, header, body.first(header));
  for (const extension of extensions) body.rewrite(extension, Op.Bitcast, 0, wide);

  b.moveBefore(body.last(flow.edgeSource[entry] as Block));
  body.edgeArgs[entry][position] = b.sext(start, Type.I64);
  b.moveBefore(next);
  const wideNext = b.add(wide, b.int(Type.I64, 1));
  body.edgeArgs[back][position] = wideNext;
  body.rewrite(next, Op.Trunc, 0, wideNext);
  b.moveBefore(test);
  body.setOperands(test, [wideNext, b.sext(body.operand(test, 1), Type.I64)]);
}
