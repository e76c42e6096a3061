/** Loads, stores, the stack, and the recipes of floating values. */

import { fitsImmediate } from '../../../../isa/riscv/immediates.js';
import type { Row } from '../../../../isa/riscv/rows.js';
import { Role } from '../../../codegen/machine-function.js';
import { NOT_IN_FRAME } from '../../../codegen/selector.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { isInt32 } from '../../../ir/constants.js';
import { isPreemptible } from '../../../ir/items.js';
import { Op } from '../../../ir/op.js';
import { asInteger, isFloat, Type } from '../../../ir/types.js';
import { log2 } from '../../../support/bits.js';
import type { Cpu } from '../cpu.js';
import {
  AccessBits,
  ADDI,
  FLOAT_LOAD,
  FLOAT_STORE,
  Opcode,
  SIGNED_LOADS,
  STORES,
  UNSIGNED_LOADS,
} from '../instructions.js';
import type { RiscvSelector, Rules } from '../selector.js';

/** The logarithm of the bytes that one instruction moves. A pair takes two. */
function sizeIndex(cpu: Cpu, type: Type): number {
  const bytes = type === Type.Ptr ? 8 : 1 << (asInteger(type) - Type.I8);
  return log2(Math.min(bytes, cpu.xlen >> 3));
}

/** `isFlipped` asks for the sign of an i8 or i16, or for zeros above an i32. */
export function loadRow(cpu: Cpu, type: Type, isFlipped = false): Row {
  if (isFloat(type) && !cpu.zfinx) return FLOAT_LOAD(type);
  return (type < Type.I32 === isFlipped ? SIGNED_LOADS : UNSIGNED_LOADS)[sizeIndex(cpu, type)];
}

export function storeRow(cpu: Cpu, type: Type): Row {
  return isFloat(type) && !cpu.zfinx ? FLOAT_STORE(type) : STORES[sizeIndex(cpu, type)];
}

/** Where a floating pointer can be reached without a register, as `AccessBits`; otherwise 0. */
function anchorOf(s: RiscvSelector, pointer: Value): number {
  const { body } = s;
  if (s.areaOf(pointer) !== NOT_IN_FRAME) return AccessBits.InFrame;
  const base = s.baseOf(pointer);
  if (body.op(base) !== Op.Addr) return 0;
  return isPreemptible(body.module.items[body.aux(base)], body.module.target)
    ? 0
    : AccessBits.InItem;
}

function beginAnchored(
  s: RiscvSelector,
  row: Row,
  pointer: Value,
  offset: number,
  bits: number,
): void {
  const anchor = bits & AccessBits.InFrame ? s.areaOf(pointer) : s.body.aux(s.baseOf(pointer));
  s.fn.begin(Opcode.Access, row.id, offset + s.offsetOf(pointer), bits, anchor);
}

/** Whether `pointer` is a sum whose literal an access at `offset` from it should take over. */
function isDisplaced(s: RiscvSelector, pointer: Value, offset: number): boolean {
  const { body } = s;
  if (body.op(pointer) !== Op.Ptradd || !isInt32(body, body.operand(pointer, 1))) return false;
  // An old pointer should not stay alive beside its successor.
  if (!s.isFloating(pointer) && s.isDemanded(pointer)) return false;
  return fitsImmediate(offset + body.low(body.operand(pointer, 1)));
}

/** Loads `value`, if its role is `Def`, or else stores it. */
function access(
  s: RiscvSelector,
  row: Row,
  value: Value,
  role: Role,
  pointer: Value,
  extra = 0,
): void {
  const { body, fn } = s;
  const zero = role === Role.Use && s.isX0(value) ? AccessBits.StoresZero : 0;
  const anchor = s.isFloating(pointer) ? anchorOf(s, pointer) : 0;
  let base = NO_VALUE;
  // Each access to an item takes an `auipc`, unless the address is kept in a register.
  if (anchor === AccessBits.InFrame || (anchor && !s.isInLoop() && !s.isReachedOften(pointer))) {
    beginAnchored(s, row, pointer, extra, anchor | zero);
  } else {
    const isSum = isDisplaced(s, pointer, extra);
    const offset = extra + (isSum ? body.low(body.operand(pointer, 1)) : 0);
    base = isSum ? body.operand(pointer, 0) : pointer;
    fn.begin(Opcode.Access, row.id, offset, zero);
  }
  if (!zero) fn.use(value, role);
  if (base) fn.use(base);
}

/** Loads `result`, which may be narrower than `load`. */
export function selectLoad(s: RiscvSelector, result: Value, load = result): void {
  const row = loadRow(s.cpu, s.body.type(result), s.flippedLoads.has(result));
  access(s, row, result, Role.Def, s.body.operand(load, 0));
}

function store(s: RiscvSelector, type: Type, value: Value, pointer: Value, offset = 0): void {
  access(s, storeRow(s.cpu, type), value, Role.Use, pointer, offset);
}

/** A float literal is stored as an integer, unless only a float register can hold it whole. */
export function selectStore(s: RiscvSelector, node: Value): void {
  const { body, cpu } = s;
  const pointer = body.operand(node, 0);
  const value = body.operand(node, 1);
  const type = body.type(value);
  const isFloatLiteral = isFloat(type) && body.op(value) === Op.Const;
  if (isFloatLiteral && s.bitsOf(value) <= cpu.xlen) {
    const integer = asInteger(type);
    store(s, integer, body.constant(integer, body.low(value), body.high(value)), pointer);
  } else if (isFloatLiteral && cpu.isPair(type)) {
    store(s, Type.I32, body.constant(Type.I32, body.low(value), 0), pointer);
    store(s, Type.I32, body.constant(Type.I32, body.high(value), 0), pointer, 4);
  } else store(s, type, s.lowBits(value), pointer);
}

export const MEMORY_RULES: Rules = {
  [Op.Load]: { select: selectLoad },
  [Op.Store]: { select: selectStore },
};

export function materialise(s: RiscvSelector, value: Value): void {
  if (s.body.op(value) === Op.Const) s.fn.begin(Opcode.Constant);
  else {
    const anchor = anchorOf(s, value);
    beginAnchored(
      s,
      anchor ? ADDI : loadRow(s.cpu, Type.Ptr),
      value,
      0,
      anchor || AccessBits.InGot,
    );
  }
  s.fn.def(value);
}
