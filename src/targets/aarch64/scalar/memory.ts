import { row } from '../../../../isa/aarch64/rows.js';
import type { Address } from '../../../codegen/opcode.js';
import { isVolatile } from '../../../ir/access.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { isVector } from '../../../ir/types.js';
import { type Access, STORES, storeOf, VECTOR_STORES } from '../accesses.js';
import { accessWith } from '../emit/macros.js';
import { family } from '../forms.js';
import { type A64Selector, type Rules, ZERO } from '../selector.js';
import { access, addressAt, addressOf } from './addresses.js';
import { baseOf, isUnderAligned, kindOf, offsetOf, SELECTED } from './pairing.js';

/** Plain loads and stores, and the stack. */

const STORE_LANE = family('st1 {Vt.E}[MemoryLane], [Xn|SP]');
const [LOAD_BYTES, STORE_BYTES] = ['ld1', 'st1'].map((name) => row(`${name} {Vt.16b}, [Xn|SP]`));

/** The register that a load writes or a store reads. */
function transferred(s: A64Selector, node: Value): Value {
  return s.body.op(node) === Op.Load ? node : s.right(node);
}

/** Selects `node` together with its partner, or passes over it if that has been done. */
function selectPair(s: A64Selector, node: Value, kind: Access): boolean {
  const { body, partners } = s;
  const partner = partners[node] as Value;
  if (partner <= 0) return partner === SELECTED;
  if (kind.isLoad && !s.isDemanded(partner)) return false;
  partners[partner] = SELECTED;
  const isLower = offsetOf(body, node) < offsetOf(body, partner);
  const [lower, upper] = isLower ? [node, partner] : [partner, node];
  const address = addressAt(s, baseOf(body, node), offsetOf(body, lower));
  const [first, second] = [transferred(s, lower), transferred(s, upper)];
  const isClearing = !kind.isLoad && isZero(body, first) && isZero(body, second);
  if (isClearing && kind.size === 2 && !s.cpu.strictAlign) access(s, STORES[3], address, ZERO);
  else if (isClearing && kind.size === 3) clearPair(s, address);
  else access(s, kind, address, first, second);
  return true;
}

function selectAccess(s: A64Selector, node: Value, kind: Access, value: Value): void {
  const address = addressOf(s, s.left(node), kind.size);
  access(s, kind, address, value, NO_VALUE, isVolatile(s.body.aux(node)));
}

function selectLoad(s: A64Selector, node: Value): void {
  const kind = kindOf(s.body, node);
  if (isUnderAligned(s.body, node, s.cpu)) {
    s.emit(LOAD_BYTES, node, s.left(node));
  } else if (!selectPair(s, node, kind)) selectAccess(s, node, kind, node);
}

function selectStore(s: A64Selector, node: Value): void {
  const { body } = s;
  const kind = kindOf(body, node);
  const value = s.right(node);
  if (selectPair(s, node, kind)) return;
  if (isUnderAligned(body, node, s.cpu)) {
    s.emit(STORE_BYTES, value, s.left(node));
  } else if (isZero(body, value)) storeZero(s, node, kind);
  else if (s.canFold(value, Op.ExtractLane)) storeLane(s, node, value, kind.size);
  else if (s.canFold(value, Op.Bitcast) && !isVector(s.typeOf(value))) {
    selectAccess(s, node, storeOf(s.typeOf(s.left(value))), s.left(value));
  } else selectAccess(s, node, kind, value);
}

function clearPair(s: A64Selector, address: Address): void {
  s.add(accessWith(STORES[3], 1), ZERO, ZERO, address);
}

/** From the zero register, which saves clearing a vector register. */
function storeZero(s: A64Selector, node: Value, kind: Access): void {
  const { body } = s;
  const offset = offsetOf(body, node);

  if (kind.size < 4) selectAccess(s, node, STORES[kind.size], ZERO);
  else if (offset % 8 !== 0 || Math.abs(offset) > 504 || isVolatile(body.aux(node))) {
    selectAccess(s, node, kind, s.right(node));
  } else clearPair(s, addressAt(s, baseOf(body, node), offset));
}

function storeLane(s: A64Selector, node: Value, value: Value, size: number): void {
  const [vector, lane] = [s.left(value), s.body.aux(value)];
  if (lane === 0) selectAccess(s, node, VECTOR_STORES[size], vector);
  else {
    const store = STORE_LANE(s.typeOf(value));
    s.emit(store, vector, lane, s.left(node));
  }
}

export const MEMORY_RULES: Rules = {
  [Op.Load]: selectLoad,
  [Op.Store]: selectStore,
};
