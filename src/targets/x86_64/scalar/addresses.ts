import { Address, Anchor } from '../../../codegen/opcode.js';
import type { Selector } from '../../../codegen/selector.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { isInt32 } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { BOUNDS } from '../../../support/bounds.js';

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

/** Adds where a floating pointer points, if an operand can say so without a register. */
function anchor(s: Selector, address: Address, pointer: Value): boolean {
  const found = s.anchorOf(pointer);
  if (!found || found.anchor === Anchor.Got || (found.anchor === Anchor.Item && address.index))
    return false;
  address.anchor = found.anchor;
  address.anchorId = found.anchorId;
  address.offset += found.offset;
  return true;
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
  if (!anchor(s, address, rest)) address.base = rest;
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
  const displacement = address.offset + s.body.low(value) * (1 << scale);
  if (Math.abs(displacement) >= MAX_DISPLACEMENT) return false;
  address.offset = displacement;
  return true;
}
