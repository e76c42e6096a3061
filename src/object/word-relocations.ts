import type { RelocationKind } from './machine-code.js';

/** The relocations of plain little-endian words, which every architecture has. */

export function applyAbsolute64(
  view: DataView,
  offset: number,
  _place: bigint,
  target: bigint,
): boolean {
  view.setBigUint64(offset, target, true);
  return true;
}

export function applyAbsolute32(
  view: DataView,
  offset: number,
  _place: bigint,
  target: bigint,
): boolean {
  view.setUint32(offset, Number(BigInt.asUintN(32, target)), true);
  return true;
}

export function applyRelative32(
  view: DataView,
  offset: number,
  place: bigint,
  target: bigint,
): boolean {
  const distance = target - place;
  view.setInt32(offset, Number(BigInt.asIntN(32, distance)), true);
  return BigInt.asIntN(32, distance) === distance;
}

export function absolute32(name: string, elfType: number): RelocationKind {
  return { name, elfType, via: 'symbol', apply: applyAbsolute32 };
}

/** Only the system's linker and loader know where a thread's variables lie. */
export function threadRelocation(name: string, elfType: number): RelocationKind {
  return { name, elfType, via: 'thread', apply: () => false };
}
