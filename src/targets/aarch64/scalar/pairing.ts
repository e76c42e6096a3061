/**
 * Finds the loads and stores that `ldp` and `stp` can do two at a time.
 *
 * Needs: legal IR.
 * Leaves: the two accesses of each pair with no other access between them. A load moves up to its
 * partner and a store down, never past an access that might touch the same bytes.
 */

import * as pointers from '../../../analysis/aliases.js';
import type { MachineFunction } from '../../../codegen/machine-function.js';
import { alignOf, isVolatile } from '../../../ir/access.js';
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { hasTrait, Trait } from '../../../ir/operations.js';
import { isNative, Type } from '../../../ir/types.js';
import { BOUNDS } from '../../../support/bounds.js';
import { type Access, fitsPair, loadOf, storeOf } from '../accesses.js';
import type { Cpu } from '../selector.js';

/** For the later access of a pair, the earlier one. Otherwise zero, or `TAKEN`. */
export type Partners = Int32Array;
/** The earlier access of a pair. */
const TAKEN = -1;
/** The same, once the later one has been selected for both. */
export const SELECTED = -2;

export function kindOf(body: Body, node: Value): Access {
  if (body.op(node) === Op.Load) return loadOf(body.type(node));
  return storeOf(body.type(body.operand(node, 1)));
}

/** An access's pointer is `baseOf` plus `offsetOf`. */
export function baseOf(body: Body, node: Value): Value {
  return pointers.baseOf(body, body.operand(node, 0));
}

export function offsetOf(body: Body, node: Value): number {
  return pointers.offsetOf(body, body.operand(node, 0));
}

/** Whether a vector is aligned only as its lanes are, where `ldr` and `str` would need more. */
export function isUnderAligned(body: Body, node: Value, cpu: Cpu): boolean {
  return cpu.strictAlign && alignOf(body.aux(node)) < 1 << kindOf(body, node).size;
}

function isPairable(body: Body, node: Value, cpu: Cpu): boolean {
  const op = body.op(node);
  if ((op !== Op.Load && op !== Op.Store) || isVolatile(body.aux(node))) return false;
  return (
    !isNative(body.type(op === Op.Load ? node : body.operand(node, 1))) &&
    !isUnderAligned(body, node, cpu)
  );
}

function mayConflict(body: Body, a: Value, b: Value): boolean {
  if (body.op(a) === Op.Load && body.op(b) === Op.Load) return false;
  if (baseOf(body, a) !== baseOf(body, b)) return true;
  const distance = offsetOf(body, b) - offsetOf(body, a);
  return distance < 1 << kindOf(body, a).size && -distance < 1 << kindOf(body, b).size;
}

function areNeighbours(body: Body, a: Value, b: Value): boolean {
  if (body.op(a) !== body.op(b) || baseOf(body, a) !== baseOf(body, b)) return false;
  const kind = kindOf(body, a);
  const [first, second] = [offsetOf(body, a), offsetOf(body, b)];
  if (kind !== kindOf(body, b) || Math.abs(first - second) !== 1 << kind.size) return false;
  return kind.size >= 2 && fitsPair(Math.min(first, second), kind.size);
}

/** Where among the `recent` accesses is one that `node` can join, or -1. */
function findPartner(body: Body, partners: Partners, recent: Value[], node: Value): number {
  for (let at = recent.length - 1; at >= Math.max(0, recent.length - BOUNDS.pairingWindow); at--) {
    if (partners[recent[at]] !== 0 || !areNeighbours(body, recent[at], node)) continue;
    const moved = body.op(node) === Op.Load ? node : recent[at];
    for (let between = at + 1; between < recent.length; between++) {
      if (mayConflict(body, moved, recent[between])) return -1;
    }
    return at;
  }
  return -1;
}

function moveBefore(body: Body, node: Value, place: Value): void {
  body.remove(node);
  body.insert(node, body.block(place), place);
}

function hoistLoad(body: Body, load: Value, partner: Value): void {
  if (body.next(partner) === load) return;
  moveBefore(body, load, body.next(partner));
  const [pointer, base] = [body.operand(load, 0), baseOf(body, load)];
  if (pointer === base) return;
  // The sum may have been left below, with other users.
  const copy = body.create(Op.Ptradd, Type.Ptr, 0, base, body.operand(pointer, 1));
  body.insert(copy, body.block(partner), partner);
  body.setOperand(load, 0, copy);
}

export function pairAccesses({ body, flow, scratch }: MachineFunction, cpu: Cpu): Partners {
  const partners = scratch.ints(body.valueCount);
  const recent: Value[] = [];
  for (const block of flow.order) {
    for (let node = body.first(block), next = NO_VALUE; node; node = next) {
      next = body.next(node);
      const op = body.op(node);
      if (!isPairable(body, node, cpu)) {
        if (recent.length > 0 && (body.hasEffect(node) || hasTrait(op, Trait.Reads))) {
          recent.length = 0;
        }
        continue;
      }
      const at = findPartner(body, partners, recent, node);
      if (at < 0) {
        recent.push(node);
        continue;
      }
      const partner = recent[at];
      partners[node] = partner;
      partners[partner] = TAKEN;
      if (op === Op.Load) {
        hoistLoad(body, node, partner);
        recent.splice(at + 1, 0, node);
      } else {
        moveBefore(body, partner, node);
        recent.splice(at, 1);
        recent.push(partner, node);
      }
    }
  }
  return partners;
}
