import { fail } from '../../diagnostics.js';
import { ORDERINGS, type Ordering, orderingOf, updateOf } from '../access.js';
import type { Body, Value } from '../body.js';
import { FLOAT_CONDITIONS, INT_CONDITIONS } from '../conditions.js';
import { constantBits } from '../constants.js';
import { counted } from '../fault-list.js';
import { testedEntries } from '../features.js';
import { type Parameter, type Signature, valueTypeOf } from '../items.js';
import { Op } from '../op.js';
import { operationOf, opName } from '../operations.js';
import { formatLiteral } from '../text/literals.js';
import { spellName } from '../text/names.js';
import {
  asInteger,
  isMask,
  isVector,
  laneCount,
  laneType,
  maskFor,
  Type,
  typeName,
} from '../types.js';
import { checkLoaded, checkOwnItem } from './items.js';
import {
  checkAlignment,
  checkCSignature,
  checkExtraArgument,
  checkFeatureNames,
  checkFieldType,
  checkSignature,
  checkSize,
  sameType,
} from './signatures.js';
import { BYTE_TABLE, checkConversion, checkOperandType } from './type-rules.js';

/** The rules for one instruction, whose operands are known to be values of its function. */

const LOAD_ORDERINGS: readonly Ordering[] = ['relaxed', 'acquire', 'seq_cst'];
const STORE_ORDERINGS: readonly Ordering[] = ['relaxed', 'release', 'seq_cst'];
const FENCE_ORDERINGS: readonly Ordering[] = ORDERINGS.filter((name) => name !== 'relaxed');

export function describeValue(body: Body, value: Value): string {
  if (body.op(value) === Op.Const) return 'a literal';
  return `%${spellName(body.valueNames.get(value) || `v${value}`)}`;
}

export function checkType(body: Body, node: Value, operand: Value, type: Type): void {
  if (body.type(operand) === type) return;
  const found = `${describeValue(body, operand)} is ${typeName(body.type(operand))}`;
  const cause = `${opName(body.op(node))} needs ${typeName(type)}, but ${found}`;
  fail('type-mismatch', `${cause}; convert it, or change the type`);
}

function checkCount(body: Body, node: Value, count: number): void {
  if (body.operandCount(node) === count) return;
  const cause = `this ${opName(body.op(node))} needs ${counted(count, 'operand')}`;
  fail('wrong-count', `${cause}, but has ${body.operandCount(node)}; give it exactly those`);
}

function checkResult(body: Body, node: Value, type: Type): void {
  if (body.type(node) === type) return;
  const cause = `this ${opName(body.op(node))} gives ${typeName(type)}`;
  fail('type-mismatch', `${cause}; do not mark it as ${typeName(body.type(node))}`);
}

/** The node must give `result` from operands of those of `a`, `b` and `c` that are not void. */
function checkShape(
  body: Body,
  node: Value,
  result: Type,
  a = Type.Void,
  b = Type.Void,
  c = Type.Void,
): void {
  checkCount(body, node, c ? 3 : b ? 2 : a ? 1 : 0);
  if (a) checkType(body, node, body.operand(node, 0), a);
  if (b) checkType(body, node, body.operand(node, 1), b);
  if (c) checkType(body, node, body.operand(node, 2), c);
  checkResult(body, node, result);
}

/** The type of an operand, which must be one that the operation works on. */
function acceptedOperand(body: Body, node: Value, index: number): Type {
  if (body.operandCount(node) <= index) checkCount(body, node, index + 1);
  const type = body.type(body.operand(node, index));
  checkOperandType(body.op(node), type);
  return type;
}

function acceptedResult(body: Body, node: Value): Type {
  checkOperandType(body.op(node), body.type(node));
  return body.type(node);
}

function checkRegular(body: Body, node: Value, op: Op): void {
  const { form, result } = operationOf(op);
  if (form === 'internal') return;
  const type = acceptedOperand(body, node, 0);
  if (form === 'convert') {
    checkCount(body, node, 1);
    checkConversion(body.module, op, type, body.type(node));
    return;
  }
  const second = form === 'unary' ? Type.Void : type;
  checkShape(body, node, result(type), type, second, form === 'ternary' ? type : Type.Void);
}

function checkCondition(names: readonly string[], index: number): void {
  if (names[index]) return;
  fail('bad-operand', `this comparison has no valid condition; use one of ${names.join(', ')}`);
}

function checkSelect(body: Body, node: Value): void {
  const type = acceptedOperand(body, node, 1);
  const byLane = isVector(type) && isVector(body.type(body.operand(node, 0)));
  checkShape(body, node, type, byLane ? maskFor(type) : Type.Bool, type, type);
}

function checkLane(lane: number, count: number): void {
  if (lane >= 0 && lane < count) return;
  fail('out-of-range', `there is no lane ${lane}; use 0 to ${count - 1}`);
}

function checkShuffle(body: Body, node: Value): void {
  const type = acceptedOperand(body, node, 0);
  checkShape(body, node, type, type, type);
  const indices = body.blobs[body.aux(node)];
  if (indices.length !== laneCount(type)) {
    const cause = `${typeName(type)} has ${laneCount(type)} lanes, not ${indices.length}`;
    fail('wrong-count', `${cause}; give one index for each`);
  }
  for (const index of indices) checkLane(index, 2 * laneCount(type));
}

/** The builder makes a negative word of an alignment that is zero or not a number. */
function checkAccess(access: number): void {
  if (access < 0) checkAlignment(0);
}

function checkOrdering(op: Op, access: number, allowed: readonly Ordering[]): void {
  const ordering = orderingOf(access);
  if (!allowed.includes(ordering)) {
    const cause = `${opName(op)} cannot be ${ordering ?? 'given that ordering'}`;
    fail('bad-ordering', `${cause}; use one of ${allowed.join(', ')}`);
  }
  if (!updateOf(access)) fail('bad-operand', 'atomic_rmw has no such update; see docs/ir.md');
}

function checkOperandsAgainst(
  body: Body,
  node: Value,
  start: number,
  params: readonly Parameter[],
): void {
  for (let index = 0; index < params.length; index++) {
    checkType(body, node, body.operand(node, start + index), valueTypeOf(params[index]));
  }
}

function checkTailResults({ results }: Signature, own: readonly Parameter[]): void {
  const serves = ({ type, extension }: Parameter, index: number): boolean =>
    sameType(type, results[index].type) && (!extension || extension === results[index].extension);
  if (results.length === own.length && own.every(serves)) return;
  const cause = "the callee's results differ from this function's, but a tail call returns them";
  fail('type-mismatch', `${cause}; make them the same, or use call and ret`);
}

function checkCall(body: Body, node: Value, op: Op): void {
  const { signature, callee, extra } = body.calls[body.aux(node)];
  const { params, results } = signature;
  const isDirect = op === Op.Call || op === Op.TailCall;
  if (isDirect) checkOwnItem(body.module, callee);
  else {
    checkSignature(body.module, signature);
    checkCSignature(signature, 'this call is through a pointer');
  }
  if (extra.length > 0 && !signature.variadic) {
    fail(
      'wrong-count',
      "the callee takes no extra arguments; remove them, or declare it with '...'",
    );
  }
  for (const param of extra) checkExtraArgument(param);
  const start = isDirect ? 0 : 1;
  checkCount(body, node, start + params.length + extra.length);
  if (!isDirect) checkType(body, node, body.operand(node, 0), Type.Ptr);
  checkOperandsAgainst(body, node, start, params);
  checkOperandsAgainst(body, node, start + params.length, extra);
  if (op >= Op.TailCall) checkTailResults(signature, body.item.signature.results);
  else checkResult(body, node, results.length === 1 ? valueTypeOf(results[0]) : Type.Void);
}

function checkVaArg(body: Body, node: Value): void {
  const taken = body.takenType(node);
  if (typeof taken === 'object') {
    checkFieldType(taken);
    checkShape(body, node, Type.Void, Type.Ptr, Type.Ptr);
    return;
  }
  const type = acceptedResult(body, node);
  checkShape(body, node, type, Type.Ptr);
  if (type !== Type.F32 && type !== Type.I8 && type !== Type.I16) return;
  const fix = type === Type.F32 ? 'take an f64 and use fptrunc' : 'take an i32 and use trunc';
  fail('type-mismatch', `C passes no ${typeName(type)} after the dots; ${fix}`);
}

function checkSwitch(body: Body, node: Value): void {
  const type = acceptedOperand(body, node, 0);
  checkCount(body, node, body.edgeCount(node));
  // Equal literals are one node.
  const seen = new Set<Value>();
  for (let index = 1; index < body.operandCount(node); index++) {
    const literal = body.operand(node, index);
    checkType(body, node, literal, type);
    if (body.op(literal) !== Op.Const) fail('bad-operand', 'a case is not constant; use a literal');
    if (seen.has(literal)) {
      const text = formatLiteral(body.module, type, constantBits(body, literal));
      fail('duplicate-case', `this switch has two cases for ${text}; remove one`);
    }
    seen.add(literal);
  }
}

function checkVectorOperation(body: Body, node: Value, op: Op): void {
  if (op === Op.Splat) {
    const type = acceptedResult(body, node);
    checkShape(body, node, type, isMask(type) ? Type.Bool : laneType(type));
  } else if (op === Op.Lookup) {
    const type = acceptedOperand(body, node, 1);
    checkShape(body, node, type, BYTE_TABLE, type);
  } else {
    const type = acceptedOperand(body, node, 0);
    if (op === Op.InsertLane) checkShape(body, node, type, type, laneType(type));
    else checkShape(body, node, laneType(type), type);
    checkLane(body.aux(node), laneCount(type));
  }
}

function checkAnyWidth(body: Body, node: Value, op: Op): void {
  const { Ptr, Void } = Type;
  const { isize } = body.module;
  if (op === Op.Lanes) {
    checkOperandType(op, body.aux(node));
    checkShape(body, node, isize);
  } else if (op === Op.FirstOn) checkShape(body, node, isize, acceptedOperand(body, node, 0));
  else if (op === Op.StoreMasked) {
    const type = acceptedOperand(body, node, 1);
    checkShape(body, node, Void, Ptr, type, maskFor(type));
  } else {
    const type = acceptedResult(body, node);
    if (op === Op.Iota) checkShape(body, node, type);
    else if (op === Op.WhileLt) checkShape(body, node, maskFor(type), isize, isize);
    else if (op === Op.LoadMasked) checkShape(body, node, type, Ptr, maskFor(type));
    else checkShape(body, node, type, Ptr, asInteger(type), maskFor(type));
  }
}

function checkAtomic(body: Body, node: Value, op: Op): void {
  const { Ptr, Void } = Type;
  const access = body.aux(node);
  if (op === Op.AtomicLoad) {
    checkShape(body, node, acceptedResult(body, node), Ptr);
    checkOrdering(op, access, LOAD_ORDERINGS);
    return;
  }
  const type = acceptedOperand(body, node, 1);
  const stores = op === Op.AtomicStore;
  checkShape(body, node, stores ? Void : type, Ptr, type, op === Op.Cmpxchg ? type : Void);
  checkOrdering(op, access, stores ? STORE_ORDERINGS : ORDERINGS);
}

export function checkInstruction(body: Body, node: Value): void {
  const op = body.op(node);
  const aux = body.aux(node);
  const { isize } = body.module;
  switch (op) {
    case Op.Icmp:
      checkCondition(INT_CONDITIONS, aux);
      checkRegular(body, node, op);
      break;
    case Op.Fcmp:
      checkCondition(FLOAT_CONDITIONS, aux - 1);
      checkRegular(body, node, op);
      break;
    case Op.Select:
      checkSelect(body, node);
      break;
    case Op.Splat:
    case Op.Lookup:
    case Op.ExtractLane:
    case Op.InsertLane:
      checkVectorOperation(body, node, op);
      break;
    case Op.Lanes:
    case Op.Iota:
    case Op.WhileLt:
    case Op.FirstOn:
    case Op.LoadMasked:
    case Op.StoreMasked:
    case Op.Gather:
      checkAnyWidth(body, node, op);
      break;
    case Op.Shuffle:
      checkShuffle(body, node);
      break;
    case Op.Addr:
      if (!body.module.items[aux])
        fail('bad-handle', 'addr names an item of another module; declare it here');
      checkLoaded(body.module.items[aux]);
      checkShape(body, node, Type.Ptr);
      break;
    case Op.Ptradd:
      checkShape(body, node, Type.Ptr, Type.Ptr, isize);
      break;
    case Op.Load:
      checkShape(body, node, acceptedResult(body, node), Type.Ptr);
      checkAccess(aux);
      break;
    case Op.Store:
      checkShape(body, node, Type.Void, Type.Ptr, acceptedOperand(body, node, 1));
      checkAccess(aux);
      break;
    case Op.Memcpy:
    case Op.Memmove:
    case Op.Memset:
      checkShape(body, node, Type.Void, Type.Ptr, op === Op.Memset ? Type.I8 : Type.Ptr, isize);
      checkAccess(aux);
      break;
    case Op.AtomicLoad:
    case Op.AtomicStore:
    case Op.AtomicRmw:
    case Op.Cmpxchg:
      checkAtomic(body, node, op);
      break;
    case Op.Fence:
      checkOrdering(op, aux, FENCE_ORDERINGS);
      break;
    case Op.StackSlot:
      checkSize(body.slots[aux].size);
      checkAlignment(body.slots[aux].align);
      break;
    case Op.StackAlloc:
      checkShape(body, node, Type.Ptr, isize);
      checkAlignment(aux);
      break;
    case Op.StackSave:
      checkShape(body, node, Type.Ptr);
      break;
    case Op.StackRestore:
      checkShape(body, node, Type.Void, Type.Ptr);
      break;
    case Op.Call:
    case Op.CallIndirect:
    case Op.TailCall:
    case Op.TailCallIndirect:
      checkCall(body, node, op);
      break;
    case Op.VaStart:
      checkShape(body, node, Type.Void, Type.Ptr);
      if (!body.item.signature.variadic) {
        fail(
          'not-variadic',
          "va_start needs extra arguments; end the function's parameters with '...'",
        );
      }
      break;
    case Op.VaArg:
      checkVaArg(body, node);
      break;
    case Op.VaCopy:
      checkShape(body, node, Type.Void, Type.Ptr, Type.Ptr);
      break;
    case Op.HasFeature:
      checkFeatureNames(body.module, testedEntries(body, node));
      break;
    case Op.Branch:
      checkShape(body, node, Type.Void, Type.Bool);
      break;
    case Op.Switch:
      checkSwitch(body, node);
      break;
    case Op.Ret:
      checkCount(body, node, body.item.signature.results.length);
      checkOperandsAgainst(body, node, 0, body.item.signature.results);
      break;
    case Op.Barrier:
    case Op.DebugTrap:
    case Op.Jump:
    case Op.Trap:
    case Op.Unreachable:
      checkShape(body, node, Type.Void);
      break;
    default:
      checkRegular(body, node, op);
  }
}
