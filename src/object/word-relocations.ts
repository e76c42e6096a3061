import type { RelocationKind } from './machine-code.js';

/** The relocations of plain little-endian words, which every architecture has. */

export type Apply = RelocationKind['apply'];

export const applyAbsolute64: Apply = (view, offset, _place, target) => {
  view.setBigUint64(offset, target, true);
  return true;
};

export const applyAbsolute32: Apply = (view, offset, _place, target) => {
  view.setUint32(offset, Number(BigInt.asUintN(32, target)), true);
  return true;
};

export const applyRelative32: Apply = (view, offset, place, target) => {
  const distance = target - place;
  view.setInt32(offset, Number(BigInt.asIntN(32, distance)), true);
  return BigInt.asIntN(32, distance) === distance;
};

export function absolute32(name: string, elfType: number): RelocationKind {
  return { name, elfType, via: 'symbol', apply: applyAbsolute32 };
}

/** Only the system's linker and loader know where a thread's variables lie. */
export function threadRelocation(name: string, elfType: number): RelocationKind {
  return { name, elfType, via: 'thread', apply: () => false };
}
