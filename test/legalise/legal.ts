import type { Legality } from '../../src/codegen/legalise/legality.js';
import { alignOf } from '../../src/ir/access.js';
import type { Body, Value } from '../../src/ir/body.js';
import { ControlFlow } from '../../src/ir/control-flow.js';
import { Op } from '../../src/ir/op.js';
import { hasTrait, opName, Trait } from '../../src/ir/operations.js';
import { bitWidth, isFloat, isVector, laneType, type Type, typeName } from '../../src/ir/types.js';

// biome-ignore format: a list
const UNASKED = [
  Op.Addr, Op.StackSlot, Op.PlacedCall, Op.Result, Op.IncomingAddress, Op.OutgoingAddress,
  Op.Barrier, Op.Opaque,
];

/** The reachable instructions that have an effect or lead to one, as a selector sees them. */
export function liveInstructions(body: Body) {
  const live: Value[] = [];
  const used = new Set<Value>();
  for (const block of new ControlFlow(body).order.reverse()) {
    for (let node = body.last(block); node; node = body.previous(node)) {
      if (!used.has(node) && !body.hasEffect(node)) continue;
      live.push(node);
      for (const operand of inputsOf(body, node)) used.add(operand);
    }
  }
  return live.reverse();
}

function inputsOf(body: Body, node: Value) {
  const edges = Array.from({ length: body.edgeCount(node) }, (_, index) => body.edge(node, index));
  return [...body.operands(node), ...edges.flatMap((edge) => body.edgeArgs[edge])];
}

function isLegalType(body: Body, legality: Legality, type: Type) {
  const bits = bitWidth(type);
  if (isVector(type)) return bits >= 128 && bits <= legality.vectorBits;
  return isFloat(type) ? legality.holdsFloat(type) : bits <= bitWidth(body.module.isize);
}

function isTooMisaligned(body: Body, legality: Legality, node: Value) {
  const op = body.op(node);
  if (op !== Op.Load && op !== Op.Store) return false;
  const type = body.type(op === Op.Load ? node : body.operand(node, 1));
  const { module } = body;
  const isMisaligned = alignOf(body.aux(node)) < module.sizeOf(laneType(type));
  return isMisaligned && module.sizeOf(type) > legality.misalignedBytes;
}

/** Throws unless `body` keeps the promises of `legalise`, and returns its instructions. */
export function checkLegal(body: Body, legality: Legality) {
  const instructions: Value[] = [];
  for (const block of new ControlFlow(body).order) {
    for (let node = body.first(block); node; node = body.next(node)) {
      const op = body.op(node);
      const types = [node, ...inputsOf(body, node)].map((value) => body.type(value));
      const isAsked = !UNASKED.includes(op) && !hasTrait(op, Trait.Terminator);
      const isLegal =
        types.every((type) => isLegalType(body, legality, type)) &&
        (!isAsked || legality.supports(body, node)) &&
        !isTooMisaligned(body, legality, node);
      if (!isLegal) throw new Error(`illegal: ${opName(op)} ${types.map(typeName).join(' ')}`);
      instructions.push(node);
    }
  }
  return instructions;
}
