import { BOUNDS } from '../../../bounds.js';
import { NOT_IN_FRAME, type Selector } from '../../../codegen/selector.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { isInt32 } from '../../../ir/constants.js';
import { isPreemptible } from '../../../ir/items.js';
import { Op } from '../../../ir/op.js';
import { Anchor } from '../instructions.js';

/** A memory operand: anchor + base + (index << scale) + displacement. */
export class Address {
  anchor: Anchor = Anchor.None;
  anchorId = 0;
  base: Value = NO_VALUE;
  index: Value = NO_VALUE;
  scale = 0;
  displacement = 0;
  /** If not zero, the size of the one element that is read for every lane. */
  broadcastBytes = 0;

  static anchored(anchor: Anchor, id: number, displacement = 0): Address {
    const address = new Address();
    address.anchor = anchor;
    address.anchorId = id;
    address.displacement = displacement;
    return address;
  }

  static of(base: Value, index: Value, scale: number): Address {
    const address = new Address();
    address.base = base;
    address.index = index;
    address.scale = scale;
    return address;
  }
}

/** Leaves room for a frame offset, and keeps an item's address within the linker's reach. */
const MAX_DISPLACEMENT = 1 << 24;

/** The operand that reaches `pointer`, with as much of its arithmetic folded in as pays. */
export function addressOf(s: Selector, pointer: Value): Address {
  return complete(s, new Address(), pointer);
}

/** The operand whose address is the sum that `node`, an `add` or `ptradd`, makes. */
export function addressOfSum(s: Selector, node: Value): Address {
  const address = new Address();
  return complete(s, address, absorb(s, address, node) || s.body.operand(node, 0));
}

/** Where a floating pointer points, if an operand can say so without a register. */
export function anchorOf(
  s: Selector,
  pointer: Value,
  address = new Address(),
): Address | undefined {
  const { body } = s;
  const base = s.baseOf(pointer);
  const area = s.areaOf(pointer);
  if (area !== NOT_IN_FRAME) {
    address.anchor = Anchor.Frame;
    address.anchorId = area;
  } else {
    if (body.op(base) !== Op.Addr || address.index) return undefined;
    if (isPreemptible(body.module.items[body.aux(base)], body.module.target)) return undefined;
    address.anchor = Anchor.Item;
    address.anchorId = body.aux(base);
  }
  address.displacement += s.offsetOf(pointer);
  return address;
}

function complete(s: Selector, address: Address, start: Value): Address {
  let rest = start;
  for (
    let terms = 0;
    terms < BOUNDS.addressTerms && !s.isFloating(rest) && isWorthFolding(s, rest);
    terms++
  ) {
    const remainder = absorb(s, address, rest);
    if (!remainder) break;
    rest = remainder;
  }
  if (!s.isFloating(rest) || !anchorOf(s, rest, address)) address.base = rest;
  return address;
}

/** Folding must not keep two values alive in place of one, nor an old one beside its successor. */
function isWorthFolding(s: Selector, sum: Value): boolean {
  const { body } = s;
  const op = body.op(sum);
  if (op === Op.Add) return s.canFold(sum, op);
  if (op !== Op.Ptradd || s.isDemanded(sum)) return false;
  return isInt32(body, body.operand(sum, 1)) || s.isInThisBlock(sum);
}

/** Takes one operand of a sum into the address, and returns the other; `NO_VALUE` if it cannot. */
function absorb(s: Selector, address: Address, sum: Value): Value {
  const { body } = s;
  const left = body.operand(sum, 0);
  const right = body.operand(sum, 1);
  if (displace(s, address, right, 0)) return left;
  if (address.index) return NO_VALUE;
  const swaps = body.op(sum) === Op.Add && isScaled(s, left) && !isScaled(s, right);
  let index = swaps ? left : right;
  if (isScaled(s, index)) {
    address.scale = body.low(body.operand(index, 1));
    index = body.operand(index, 0);
  }
  const isOffset =
    s.canFold(index, Op.Add) && displace(s, address, body.operand(index, 1), address.scale);
  address.index = isOffset ? body.operand(index, 0) : index;
  return swaps ? right : left;
}

function isScaled(s: Selector, value: Value): boolean {
  const { body } = s;
  if (body.op(value) !== Op.Shl || s.isDemanded(value) || !s.isInThisBlock(value)) return false;
  const amount = body.operand(value, 1);
  return isInt32(body, amount) && body.low(amount) >>> 0 <= 3;
}

function displace(s: Selector, address: Address, value: Value, scale: number): boolean {
  if (!isInt32(s.body, value)) return false;
  const displacement = address.displacement + s.body.low(value) * (1 << scale);
  if (Math.abs(displacement) >= MAX_DISPLACEMENT) return false;
  address.displacement = displacement;
  return true;
}
