import { fail } from '../../support/diagnostics.js';
import { ORDERINGS, type Ordering, orderingOf, updateOf } from '../access.js';
import type { Body, Value } from '../body.js';
import { FLOAT_CONDITIONS, INT_CONDITIONS } from '../conditions.js';
import { constantBits } from '../constants.js';
import { counted } from '../fault-list.js';
import { testedEntries } from '../features.js';
import { type Parameter, type Signature, valueTypeOf } from '../items.js';
import { Op } from '../op.js';
import { type Immediate, TYPE_RULES, type TypeRule } from '../operation-row.js';
import {
  hasTrait,
  OP_LIMIT,
  type Operation,
  operationOf,
  opName,
  resultType,
  Trait,
} from '../operations.js';
import { formatLiteral } from '../text/literals.js';
import { spellName } from '../text/names.js';
import { isVector, laneCount, Type, typeName } from '../types.js';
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
import { checkConversion, checkOperandType } from './type-rules.js';

/** The rules for one instruction, whose operands are known to be values of its function. */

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

function checkPointers(body: Body, node: Value, count: number): void {
  checkCount(body, node, count);
  for (const operand of body.operands(node)) checkType(body, node, operand, Type.Ptr);
}

/** Checks the types that the operation's row gives, and returns the operation's own. */
function checkTypes(body: Body, node: Value, row: Operation, operands: readonly TypeRule[]): Type {
  const { module } = body;
  checkCount(body, node, operands.length);
  const type = row.takes === 'none' ? Type.Void : body.subjectType(node);
  if (row.takes !== 'none') checkOperandType(row.op, type);
  for (let index = 0; index < operands.length; index++) {
    const rule = operands[index];
    const operand = body.operand(node, index);
    if (rule === 'same') checkType(body, node, operand, type);
    else if (rule === 'chooser' && !isVector(body.type(operand))) {
      checkType(body, node, operand, Type.Bool);
    } else checkType(body, node, operand, TYPE_RULES[rule](type, module.isize));
  }
  if (row.form === 'convert') checkConversion(module, row.op, type, body.type(node));
  else checkResult(body, node, resultType(row, type, module.isize));
  return type;
}

function checkCondition(names: readonly string[], index: number): void {
  if (names[index]) return;
  fail('bad-operand', `this comparison has no valid condition; use one of ${names.join(', ')}`);
}

function checkLane(lane: number, count: number): void {
  if (lane >= 0 && lane < count) return;
  fail('out-of-range', `there is no lane ${lane}; use 0 to ${count - 1}`);
}

function checkIndices(body: Body, node: Value, type: Type): void {
  const indices = body.blobs[body.aux(node)];
  if (indices.length !== laneCount(type)) {
    const cause = `${typeName(type)} has ${laneCount(type)} lanes, not ${indices.length}`;
    fail('wrong-count', `${cause}; give one index for each`);
  }
  for (const index of indices) checkLane(index, 2 * laneCount(type));
}

type Check = (body: Body, node: Value, type: Type) => void;

/** The builder makes a negative word of an alignment that is zero or not a number. */
const checkAccess: Check = (body, node) => {
  if (body.aux(node) < 0) checkAlignment(0);
};

function orderingAmong(allowed: readonly Ordering[]): Check {
  return (body, node) => {
    const ordering = orderingOf(body.aux(node));
    if (!allowed.includes(ordering)) {
      const cause = `${opName(body.op(node))} cannot be ${ordering ?? 'given that ordering'}`;
      fail('bad-ordering', `${cause}; use one of ${allowed.join(', ')}`);
    }
    if (updateOf(body.aux(node))) return;
    fail('bad-operand', 'atomic_rmw has no such update; see docs/reference/ir.md');
  };
}

const IMMEDIATE_CHECKS: Readonly<Record<Immediate, Check | undefined>> = {
  none: undefined,
  type: undefined,
  laneAccess: undefined,
  intCondition: (body, node) => checkCondition(INT_CONDITIONS, body.aux(node)),
  floatCondition: (body, node) => checkCondition(FLOAT_CONDITIONS, body.aux(node) - 1),
  lane: (body, node, type) => checkLane(body.aux(node), laneCount(type)),
  indices: checkIndices,
  item(body, node) {
    const item = body.module.items[body.aux(node)];
    if (!item) fail('bad-handle', 'addr names an item of another module; declare it here');
    checkLoaded(item);
  },
  slot(body, node) {
    const { size, align } = body.slots[body.aux(node)];
    checkSize(size);
    checkAlignment(align);
  },
  alignment: (body, node) => checkAlignment(body.aux(node)),
  features: (body, node) => checkFeatureNames(body.module, testedEntries(body, node)),
  access: checkAccess,
  copyAccess: checkAccess,
  moveAccess: checkAccess,
  loadOrdering: orderingAmong(['relaxed', 'acquire', 'seq_cst']),
  storeOrdering: orderingAmong(['relaxed', 'release', 'seq_cst']),
  fenceOrdering: orderingAmong(ORDERINGS.filter((name) => name !== 'relaxed')),
  ordering: orderingAmong(ORDERINGS),
  update: orderingAmong(ORDERINGS),
};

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

function checkCall(body: Body, node: Value): void {
  const op = body.op(node);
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
  if (hasTrait(op, Trait.Terminator)) checkTailResults(signature, body.item.signature.results);
  else checkResult(body, node, results.length === 1 ? valueTypeOf(results[0]) : Type.Void);
}

function checkVaArg(body: Body, node: Value): void {
  const type = body.takenType(node);
  if (typeof type === 'object') {
    checkFieldType(type);
    checkPointers(body, node, 2);
    return;
  }
  checkOperandType(Op.VaArg, type);
  checkPointers(body, node, 1);
  if (type !== Type.F32 && type !== Type.I8 && type !== Type.I16) return;
  const fix = type === Type.F32 ? 'take an f64 and use fptrunc' : 'take an i32 and use trunc';
  fail('type-mismatch', `C passes no ${typeName(type)} after the dots; ${fix}`);
}

function checkSwitch(body: Body, node: Value): void {
  checkCount(body, node, body.edgeCount(node));
  const type = body.subjectType(node);
  checkOperandType(Op.Switch, type);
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

/** What a row does not say. */
const OWN_CHECKS: Readonly<Partial<Record<Op, Check>>> = {
  [Op.Call]: checkCall,
  [Op.CallIndirect]: checkCall,
  [Op.TailCall]: checkCall,
  [Op.TailCallIndirect]: checkCall,
  [Op.VaStart](body) {
    if (body.item.signature.variadic) return;
    fail(
      'not-variadic',
      "va_start needs extra arguments; end the function's parameters with '...'",
    );
  },
  [Op.VaArg]: checkVaArg,
  [Op.Switch]: checkSwitch,
  [Op.Ret](body, node) {
    const { results } = body.item.signature;
    checkCount(body, node, results.length);
    checkOperandsAgainst(body, node, 0, results);
  },
};

const CHECKS = Array.from(
  { length: OP_LIMIT },
  (_, op: Op) => OWN_CHECKS[op] ?? IMMEDIATE_CHECKS[operationOf(op).immediate],
);

export function checkInstruction(body: Body, node: Value): void {
  const row = operationOf(body.op(node));
  const type = row.operands ? checkTypes(body, node, row, row.operands) : Type.Void;
  CHECKS[row.op]?.(body, node, type);
}
