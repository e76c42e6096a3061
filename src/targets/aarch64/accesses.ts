import { findRow, type Row, row } from '../../../isa/aarch64/rows.js';
import { isFloat, isVector, type Type } from '../../ir/types.js';
import { lazy } from '../../support/lazy.js';
import { registerBits, sizeOf } from './forms.js';

/** The rows that move one register, or two, at a literal offset. */
export interface OffsetRows {
  readonly offset: Row;
  readonly preIndexed: Row;
  readonly postIndexed: Row;
}

interface AccessRows {
  readonly single: OffsetRows;
  readonly unscaled: Row;
  /** By `Indexing`. */
  readonly indexed: readonly Row[];
  readonly pair: OffsetRows | undefined;
}

/** One kind of load or store, with its rows for each way of addressing. */
export interface Access {
  readonly id: number;
  /** The logarithm of its bytes. */
  readonly size: number;
  readonly isLoad: boolean;
  readonly isVector: boolean;
  readonly rows: () => AccessRows;
}

function rowsOf(name: string, letter: string, size: number): AccessRows {
  const single = `${name} ${letter}t, [Xn|SP`;
  const pair = `${name.replace('r', 'p')} ${letter}t, ${letter}u, [Xn|SP`;
  const offsetRows = (start: string, offset: string, step: string): OffsetRows => ({
    offset: row(`${start}, #${offset}]`),
    preIndexed: row(`${start}, #${step}]!`),
    postIndexed: row(`${start}], #${step}`),
  });
  const indices = ['Xm', 'Wm, uxtw', 'Wm, sxtw'];
  const scaled = size ? ['Xm, lsl', ...indices.slice(1)].map((index) => `${index} #${size}`) : [];
  const hasPair = findRow(`${pair}, #PairOffset]`) !== undefined;
  return {
    single: offsetRows(single, 'Offset', 'Unscaled'),
    unscaled: row(`${single.replace('r', 'ur')}, #Unscaled]`),
    indexed: [...indices, ...scaled].map((index) => row(`${single}, ${index}]`)),
    pair: hasPair ? offsetRows(pair, 'PairOffset', 'PairOffset') : undefined,
  };
}

/** One access for each size from a byte up. */
function accesses(
  firstId: number,
  stem: string,
  suffixes: readonly string[],
  letters: string,
): Access[] {
  return [...letters].map((letter, size) => ({
    id: firstId + size,
    size,
    isLoad: stem.startsWith('ld'),
    isVector: !'WX'.includes(letter),
    rows: lazy(() => rowsOf(stem + (suffixes[size] ?? ''), letter, size)),
  }));
}

export const LOADS = accesses(0, 'ldr', ['b', 'h'], 'WWWX');
export const STORES = accesses(8, 'str', ['b', 'h'], 'WWWX');
export const VECTOR_LOADS = accesses(16, 'ldr', [], 'BHSDQ');
export const VECTOR_STORES = accesses(24, 'str', [], 'BHSDQ');
const SIGNED_LOADS_32 = accesses(32, 'ldrs', ['b', 'h'], 'WW');
const SIGNED_LOADS_64 = accesses(40, 'ldrs', ['b', 'h', 'w'], 'XXX');

/** The logarithm of the bytes that a value of `type` takes in memory. */
export function memorySize(type: Type): number {
  return isVector(type) ? 4 : sizeOf(type);
}

export function loadOf(type: Type): Access {
  return (isVector(type) || isFloat(type) ? VECTOR_LOADS : LOADS)[memorySize(type)];
}

export function storeOf(type: Type): Access {
  return (isVector(type) || isFloat(type) ? VECTOR_STORES : STORES)[memorySize(type)];
}

export function signedLoadOf(from: Type, to: Type): Access {
  return (registerBits(to) === 64 ? SIGNED_LOADS_64 : SIGNED_LOADS_32)[sizeOf(from)];
}

export function fitsScaled(offset: number, size: number): boolean {
  return offset >= 0 && offset < 4096 << size && (offset & ((1 << size) - 1)) === 0;
}

export function fitsUnscaled(offset: number): boolean {
  return offset >= -256 && offset < 256;
}

export function fitsPair(offset: number, size: number): boolean {
  return offset >= -64 << size && offset < 64 << size && (offset & ((1 << size) - 1)) === 0;
}
