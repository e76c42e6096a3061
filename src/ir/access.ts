import { log2 } from '../support/bits.js';

/** The `aux` word of a memory operation: alignment, volatility, ordering and update. */

export const ORDERINGS = ['relaxed', 'acquire', 'release', 'acq_rel', 'seq_cst'] as const;
export type Ordering = (typeof ORDERINGS)[number];

// biome-ignore format: a short list
export const UPDATES = [
  'xchg', 'add', 'sub', 'and', 'or', 'xor', 'nand', 'smin', 'smax', 'umin', 'umax',
] as const;
export type Update = (typeof UPDATES)[number];

export interface AccessOptions {
  /** In bytes. A load or store defaults to the size of one lane, a copy or fill to 1. */
  readonly align?: number;
  readonly volatile?: boolean;
}

export interface CopyOptions extends AccessOptions {
  /** It never becomes a call, so it can be used within `memcpy` and `memset` themselves. */
  readonly inline?: boolean;
}

const ALIGN_MASK = 31;
export const VOLATILE = 32;
/** Of a copy or a fill: it must not become a call. */
export const INLINE = 64;
const ORDERING_SHIFT = 7;
const UPDATE_SHIFT = 10;

export function plainAccess(align: number, volatile = false): number {
  return log2(align) | (volatile ? VOLATILE : 0);
}

export function atomicAccess(align: number, ordering: Ordering, update: Update = 'xchg'): number {
  const orderingBits = ORDERINGS.indexOf(ordering) << ORDERING_SHIFT;
  return log2(align) | orderingBits | (UPDATES.indexOf(update) << UPDATE_SHIFT);
}

/** The load or store of a part that starts `offset` bytes in. */
export function accessAtOffset(access: number, offset: number): number {
  const align = offset === 0 ? ALIGN_MASK : log2(offset & -offset);
  return (access & ~(ALIGN_MASK | INLINE)) | Math.min(access & ALIGN_MASK, align);
}

export function alignOf(access: number): number {
  return (1 << (access & ALIGN_MASK)) >>> 0;
}

export function isVolatile(access: number): boolean {
  return (access & VOLATILE) !== 0;
}

export function orderingOf(access: number): Ordering {
  return ORDERINGS[(access >> ORDERING_SHIFT) & 7];
}

export function acquires(access: number): boolean {
  return orderingOf(access) !== 'relaxed' && orderingOf(access) !== 'release';
}

export function releases(access: number): boolean {
  return orderingOf(access) !== 'relaxed' && orderingOf(access) !== 'acquire';
}

export function updateOf(access: number): Update {
  return UPDATES[access >> UPDATE_SHIFT];
}

/** What `stack_slot` and `stack_alloc` give if they do not say: enough for any scalar. */
export const DEFAULT_STACK_ALIGNMENT = 16;
