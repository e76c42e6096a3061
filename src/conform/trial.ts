/**
 * One call to try, and the block of memory that its two sides work on. The caller passes what lies
 * at each argument's `sent`, and the callee copies what it gets to `seen`. Results go likewise.
 */

import { layoutOf, leavesOf } from '../../abi/layout.js';
import type { CallPlacement, Layout } from '../../abi/types.js';
import type { Target } from '../../isa/target.js';
import { cType, placementOf } from '../ir/c-types.js';
import type { Parameter } from '../ir/items.js';
import { Module } from '../ir/module.js';
import type { CallShape } from '../ir/text/call-text.js';
import { isMask, laneBits, Type } from '../ir/types.js';
import { alignUp } from '../support/bits.js';
import { fail } from '../support/diagnostics.js';
import { Random } from './random.js';

/** How Swage's side is written. A route that a signature cannot take becomes a direct call. */
export interface Style {
  readonly route: 'direct' | 'indirect' | 'tail';
  /** The caller has only the triple's baseline features, so that it may need a bridge. */
  readonly isBaseline?: boolean;
  /** Both sides cut the narrow integers that they send from wider ones. */
  readonly truncates?: boolean;
  /** Both sides keep more values alive than there are registers. */
  readonly isCrowded?: boolean;
  /** Both sides have a local with more than the stack's alignment. */
  readonly hasAlignedLocal?: boolean;
}

export const STYLES: readonly Style[] = [
  { route: 'direct', truncates: true },
  { route: 'indirect', isCrowded: true },
  { route: 'tail', truncates: true },
  { route: 'direct', isBaseline: true, hasAlignedLocal: true },
  { route: 'indirect', isBaseline: true, truncates: true },
  { route: 'direct', isCrowded: true, hasAlignedLocal: true },
];

/** The block opens with the pointer that an indirect call takes. */
export const CALLEE_POINTER = 0;
/** Where each side writes the address of its aligned local. */
export const LOCAL_ADDRESS = { caller: 8, callee: 16 } as const;
export const LOCAL_ALIGN = 64;
const SLOT_ALIGN = 64;
/** Of the block. It bounds what a signature that a user gives can cost. */
const SIZE_LIMIT = 1 << 16;
export const CROWD_BYTES = 512;

export type Role = keyof typeof LOCAL_ADDRESS;

/** Bytes, of which only those with a 1 in `mask` matter. */
export interface Pattern {
  readonly bytes: Uint8Array;
  readonly mask: Uint8Array;
}

export interface Slot extends Pattern {
  /** Such as `argument 2`. */
  readonly name: string;
  readonly param: Parameter;
  readonly layout: Layout;
  readonly sent: number;
  readonly seen: number;
}

/** The receiver stores such a value as an i64, which shows if it trusted a missing extension. */
export function isNarrow(type: Parameter['type']): boolean {
  return typeof type === 'number' && type <= Type.I32;
}

export function isUnsigned({ type, extension }: Parameter): boolean {
  return type === Type.Bool || extension === 'zext';
}

export function extended({ bytes }: Pattern, isSigned: boolean, size: number): Pattern {
  const wide = new Uint8Array(size).fill(isSigned && bytes[bytes.length - 1] & 0x80 ? 0xff : 0);
  wide.set(bytes);
  return { bytes: wide, mask: new Uint8Array(size).fill(1) };
}

export class Trial {
  readonly placement: CallPlacement;
  readonly params: readonly Slot[];
  readonly results: readonly Slot[];
  /** What a hidden result pointer points to. */
  readonly resultsLayout: Layout;
  /** Where a crowded side loads from. It stores them `CROWD_BYTES` further on. */
  readonly crowds: Readonly<Record<Role, number>>;
  blockBytes = SLOT_ALIGN;

  constructor(
    readonly target: Target,
    readonly call: CallShape,
    readonly style: Style,
    /** Decides the values, the junk and the depth of the stack. */
    readonly seed: number,
  ) {
    const module = new Module(target);
    this.placement = placementOf(module, call.signature, call.extra);
    const slots = (noun: string, list: readonly Parameter[]): Slot[] =>
      list.map((param, index) => this.addSlot(module, `${noun} ${index + 1}`, param));
    this.params = slots('argument', [...call.signature.params, ...call.extra]);
    this.results = slots('result', call.signature.results);
    const fields = call.signature.results.map(({ type }) => cType(module, type));
    this.resultsLayout = layoutOf({ kind: 'struct', fields }, target);
    const crowd = (): number => this.reserve(style.isCrowded ? 2 * CROWD_BYTES : 0, 1);
    this.crowds = { caller: crowd(), callee: crowd() };
  }

  private reserve(size: number, align: number): number {
    const offset = alignUp(this.blockBytes, Math.max(align, SLOT_ALIGN));
    this.blockBytes = offset + size;
    if (this.blockBytes <= SIZE_LIMIT) return offset;
    return fail('too-large', `the suite passes up to ${SIZE_LIMIT >> 11} KiB; use smaller types`);
  }

  /** Integers are negative where they can be, so that the two extensions differ. */
  private addSlot(module: Module, name: string, param: Parameter): Slot {
    const type = cType(module, param.type);
    const layout = layoutOf(type, this.target);
    const place = (): number => this.reserve(Math.max(layout.size, 8), layout.align);
    const [sent, seen] = [place(), place()];
    const bytes = new Random(this.seed, sent).bytes(layout.size);
    const mask = new Uint8Array(layout.size);
    if (isNarrow(param.type)) bytes[layout.size - 1] |= 0x80;
    for (const leaf of leavesOf(type, this.target)) {
      mask.fill(1, leaf.offset, leaf.offset + leaf.type.bytes);
      if (leaf.type.kind === 'bool') bytes[leaf.offset] &= 1;
    }
    if (typeof param.type === 'number' && isMask(param.type)) {
      const lane = laneBits(param.type) / 8;
      for (let at = 0; at < bytes.length; at += lane) bytes.fill(-(bytes[at] & 1), at, at + lane);
    }
    return { name, param, layout, sent, seen, bytes, mask };
  }
}
