/** Loads, stores, the stack, and the recipes of floating values. */

import { fitsImmediate } from '../../../../isa/riscv/immediates.js';
import { Address, Anchor } from '../../../codegen/opcode.js';
import type { Value } from '../../../ir/body.js';
import { isInt32 } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { asInteger, isFloat, Type } from '../../../ir/types.js';
import { accessWith, CONSTANT } from '../emit/macros.js';
import { ADDI, loadRow, storeRow } from '../instructions.js';
import type { RiscvSelector, Rules } from '../selector.js';

/** Whether `pointer` is a sum whose literal an access at `offset` from it should take over. */
function isDisplaced(s: RiscvSelector, pointer: Value, offset: number): boolean {
  const { body } = s;
  if (body.op(pointer) !== Op.Ptradd || !isInt32(body, body.operand(pointer, 1))) return false;
  // An old pointer should not stay alive beside its successor.
  if (!s.isFloating(pointer) && s.isDemanded(pointer)) return false;
  return fitsImmediate(offset + body.low(body.operand(pointer, 1)));
}

function addressOf(s: RiscvSelector, pointer: Value, offset = 0): Address {
  const anchored = s.anchorOf(pointer);
  // Each access to an item takes an `auipc`, unless the address is kept in a register.
  const isSeldom = anchored?.anchor === Anchor.Item && !s.isInLoop() && !s.isReachedOften(pointer);
  if (anchored && (anchored.anchor === Anchor.Frame || isSeldom)) {
    anchored.offset += offset;
    return anchored;
  }
  if (!isDisplaced(s, pointer, offset)) return new Address(pointer, offset);
  return new Address(s.left(pointer), offset + s.body.low(s.right(pointer)));
}

/** Loads `result`, which may be narrower than `load`. */
export function selectLoad(s: RiscvSelector, result: Value, load = result): void {
  const row = loadRow(s.cpu, s.body.type(result), s.flippedLoads.has(result));
  s.add(accessWith(row), result, addressOf(s, s.left(load)));
}

function store(s: RiscvSelector, type: Type, value: Value, pointer: Value, offset = 0): void {
  s.add(accessWith(storeRow(s.cpu, type)), value, addressOf(s, pointer, offset));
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
  [Op.Load]: selectLoad,
  [Op.Store]: selectStore,
};

export function materialise(s: RiscvSelector, value: Value): void {
  const address = s.anchorOf(value);
  if (!address) s.add(CONSTANT, value);
  else
    s.add(
      accessWith(address.anchor === Anchor.Got ? loadRow(s.cpu, Type.Ptr) : ADDI),
      value,
      address,
    );
}
