import { Address, Anchor } from '../../../codegen/opcode.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { isInt32 } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { type Access, fitsScaled, fitsUnscaled } from '../accesses.js';
import { accessWith } from '../emit/macros.js';
import { Indexing, Mode } from '../instructions.js';
import type { A64Selector } from '../selector.js';
import { extensionOf, foldedAmount, SIGNED } from './operands.js';

function fitsAccess(offset: number, size: number): boolean {
  return fitsScaled(offset, size) || fitsUnscaled(offset);
}

/** The operand that reaches `1 << size` bytes at `pointer`, with as much folded in as pays. */
export function addressOf(s: A64Selector, pointer: Value, size: number): Address {
  const { body } = s;
  if (s.isFloating(pointer)) return floatingAddress(s, pointer, size);
  // A sum that is needed anyway is better used than kept alive beside its operands.
  if (body.op(pointer) !== Op.Ptradd || s.isDemanded(pointer)) return new Address(pointer, 0);
  const [base, offset] = [s.left(pointer), s.right(pointer)];
  if (isInt32(body, offset) && fitsAccess(body.low(offset), size)) {
    return new Address(base, body.low(offset));
  }
  const isNear = s.isInThisBlock(pointer) || (s.hasOneUse(pointer) && s.isInThisLoop(pointer));
  return isNear ? indexedAddress(s, base, offset, size) : new Address(pointer, 0);
}

function indexedAddress(s: A64Selector, base: Value, offset: Value, size: number): Address {
  const isScaled = size > 0 && foldedAmount(s, offset, Op.Shl) === size;
  const index = isScaled ? s.left(offset) : offset;
  const extension = extensionOf(s, index);
  const address = new Address(base, 0, index, isScaled ? Indexing.Scaled : Indexing.Whole);
  if (extension === 2 || extension === 2 + SIGNED) {
    address.index = s.left(index);
    address.scale += extension & SIGNED ? Indexing.Signed32 : Indexing.Unsigned32;
  }
  return address;
}

/** `offset` bytes past `base`, which may be floating. */
export function addressAt(s: A64Selector, base: Value, offset: number): Address {
  const address = s.anchorOf(base);
  if (address?.anchor !== Anchor.Frame) return new Address(base, offset);
  address.offset += offset;
  return address;
}

function floatingAddress(s: A64Selector, pointer: Value, size: number): Address {
  const { body } = s;
  const base = s.baseOf(pointer);
  if (body.op(base) !== Op.Addr) return addressAt(s, pointer, 0);
  const address = s.anchorOf(pointer) as Address;
  const { offset } = address;
  const item = body.module.items[address.anchorId];
  const { align = 1 } = item.attributes;
  // The access holds its address's low bits divided by its size, so they must divide.
  const isAligned = ((align | offset) & ((1 << size) - 1)) === 0;
  const isOnFirstPage = offset >= 0 && offset < Math.min(align, 4096);
  if (isAligned && address.anchor === Anchor.Item && (isOnFirstPage || s.hasOneUse(base))) {
    address.base = s.page(item.index, isOnFirstPage ? 0 : offset);
    return address;
  }
  return fitsAccess(offset, size) ? new Address(base, offset) : new Address(pointer, 0);
}

/** Loads or stores `first`, and `second` just after it if there is one. */
export function access(
  s: A64Selector,
  kind: Access,
  address: Address,
  first: Value,
  second = NO_VALUE,
  isVolatile = false,
): void {
  s.fn.add(accessWith(kind, second ? 1 : 0), isVolatile ? Mode.Volatile : Mode.Plain, [
    first,
    second,
    address,
  ]);
}
