import { NOT_IN_FRAME } from '../../../codegen/selector.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { isInt32, isZero } from '../../../ir/constants.js';
import { isPreemptible } from '../../../ir/items.js';
import { Op } from '../../../ir/op.js';
import { type Access, fitsScaled, fitsUnscaled } from '../accesses.js';
import { AccessMode, Anchor, Indexing, Opcode } from '../instructions.js';
import type { A64Selector } from '../selector.js';
import { extensionOf, foldedAmount, SIGNED } from './operands.js';

/** A memory operand: an anchor or a base, with an offset; or a base with an index. */
export class Address {
  anchor: Anchor = Anchor.None;
  anchorId = 0;
  index: Value = NO_VALUE;

  /** With an index, `offset` is its `Indexing`. */
  constructor(
    public base: Value,
    public offset: number,
  ) {}
}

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
  const address = new Address(base, isScaled ? Indexing.Scaled : Indexing.Whole);
  address.index = index;
  if (extension === 2 || extension === 2 + SIGNED) {
    address.index = s.left(index);
    address.offset += extension & SIGNED ? Indexing.Signed32 : Indexing.Unsigned32;
  }
  return address;
}

/** `offset` bytes past `base`, which may be floating. */
export function addressAt(s: A64Selector, base: Value, offset: number): Address {
  const area = s.isFloating(base) ? s.areaOf(base) : NOT_IN_FRAME;
  if (area === NOT_IN_FRAME) return new Address(base, offset);
  const address = new Address(NO_VALUE, s.offsetOf(base) + offset);
  address.anchor = Anchor.Frame;
  address.anchorId = area;
  return address;
}

function floatingAddress(s: A64Selector, pointer: Value, size: number): Address {
  const { body } = s;
  const base = s.baseOf(pointer);
  if (body.op(base) !== Op.Addr) return addressAt(s, pointer, 0);
  const item = body.module.items[body.aux(base)];
  const offset = s.offsetOf(pointer);
  const { align = 1 } = item.attributes;
  // The access holds its address's low bits divided by its size, so they must divide.
  const isAligned = ((align | offset) & ((1 << size) - 1)) === 0;
  const isOnFirstPage = offset >= 0 && offset < Math.min(align, 4096);
  if (
    isAligned &&
    !isPreemptible(item, body.module.target) &&
    (isOnFirstPage || s.hasOneUse(base))
  ) {
    const address = new Address(s.page(item.index, isOnFirstPage ? 0 : offset), offset);
    address.anchor = Anchor.Item;
    address.anchorId = item.index;
    return address;
  }
  return fitsAccess(offset, size) ? new Address(base, offset) : new Address(pointer, 0);
}

/** Loads or stores `first`, and `second` just after it if there is one. */
export function access(
  s: A64Selector,
  kind: Access,
  { anchor, anchorId, base, index, offset }: Address,
  first: Value,
  second = NO_VALUE,
  isVolatile = false,
): void {
  const { fn, body } = s;
  const mayBeZero = !kind.isLoad && !kind.isVector;
  const firstIsZero = mayBeZero && isZero(body, first);
  const secondIsZero = mayBeZero && second !== NO_VALUE && isZero(body, second);
  const mode =
    (firstIsZero ? AccessMode.FirstIsZero : 0) |
    (secondIsZero ? AccessMode.SecondIsZero : 0) |
    (second ? AccessMode.Pair : 0) |
    (isVolatile ? AccessMode.Volatile : 0) |
    (index ? AccessMode.Indexed : 0);
  fn.begin(Opcode.Access, mode | anchor, kind.id, offset, anchorId);
  if (kind.isLoad) {
    fn.def(first);
    if (second) fn.def(second);
  } else {
    if (!firstIsZero) fn.use(first);
    if (second && !secondIsZero) fn.use(second);
  }
  if (base) fn.use(base);
  if (index) fn.use(index);
}
