import { Layout } from '../../../isa/x86_64/layout.js';
import { avx512Rows, findRow, type Row, row } from '../../../isa/x86_64/rows.js';
import { bitWidth, byLaneType, Type } from '../../ir/types.js';
import type { Cpu } from './cpu.js';

/** A row of the encoder's table, with what selection and emission need to know of its operands. */
export interface Form {
  readonly row: Row;
  /** The row's. */
  readonly id: number;
  readonly signature: string;
  /** How many operands are registers or memory. They come before any immediate. */
  readonly places: number;
  readonly hasImmediate: boolean;
  /** Which of the places may be memory, or -1, and how many bytes it then reads. */
  readonly memoryAt: number;
  readonly memoryBytes: number;
  /** Whether a memory operand must be aligned, as SSE's 16-byte ones must. */
  readonly needsAlignment: boolean;
  /** Whether any place is a vector register. */
  readonly hasVectors: boolean;
  /** As in `Layout`. Only EVEX has either. */
  readonly maskedBits: number;
  readonly broadcastBytes: number;
}

const FORMS: Form[] = [];

function describe(found: Row): Form {
  const places = found.operands.filter((kind) => !/^(imm|rel|cl|1|xmm0)/.test(kind));
  const memoryAt = places.findIndex((kind) => kind.includes('m'));
  const memoryBytes = Number(/m(\d+)$/.exec(places[memoryAt] ?? '')?.[1] ?? 0) / 8;
  const needsAlignment = memoryBytes === 16 && !/^(v|movup|movdqu)/.test(found.mnemonic);

  const isEvex = found.opcode[0] === 'E';
  const { maskedBits = 0, broadcastBytes = 0 } = isEvex ? new Layout(found) : {};
  const hasVectors = places.some((kind) => /^[xyz]/.test(kind));
  return {
    row: found,
    id: found.id,
    signature: found.signature,
    places: places.length,
    hasImmediate: /imm\d+$/.test(found.signature),
    memoryAt,
    memoryBytes,
    needsAlignment,
    hasVectors,
    maskedBits,
    broadcastBytes,
  };
}

export function form(signature: string): Form {
  return formOfRow(row(signature));
}

export function formOfRow(found: Row): Form {
  FORMS[found.id] ??= describe(found);
  return FORMS[found.id];
}

export function formOfId(id: number): Form {
  return FORMS[id];
}

/** The bits that a general register's instructions use for `type`. */
export function exactBits(type: Type): number {
  return type === Type.Ptr ? 64 : Math.max(bitWidth(type), 8);
}

export type FormByType = (type: Type) => Form;

function byType(template: string, bitsFor: (type: Type) => number): FormByType {
  const known: Form[] = [];
  return (type) => {
    known[type] ??= form(
      template
        .replace('imm#', `imm${Math.min(bitsFor(type), 32)}`)
        .replaceAll('#', `${bitsFor(type)}`),
    );
    return known[type];
  };
}

/** The forms of a signature in which `#` stands for the type's width. */
export function exact(template: string): FormByType {
  return byType(template, exactBits);
}

/**
 * The same, but narrow types use the 32-bit form, which is shorter and writes the whole register.
 */
export function atLeast32(template: string): FormByType {
  return byType(template, (type) => Math.max(exactBits(type), 32));
}

/** The row of AVX-512, even where a VEX one has the same signature. */
export function evexForm(signature: string): Form {
  return formOfRow(avx512Rows().get(signature) ?? row(signature));
}

/** Whether `cpu` has a row of AVX-512. */
export function isAvailable(cpu: Cpu, { row }: Form): boolean {
  for (const name of row.features) if (!cpu[name as keyof Cpu]) return false;
  return true;
}

/** The mnemonics that change in EVEX, where `#` is `d` or `q` by the lanes. */
const EVEX_NAMES: readonly (readonly [RegExp, string])[] = [
  [/^vp?(andn?|x?or|ternlog)(p[sd]|d)? /, 'vp$1# '],
  [/^vround/, 'vrndscale'],
  [/^v(?<move>insert|extract)(?<domain>.)128/, 'v$<move>$<domain>32x4'],
];

function findEvexRow(signature: string, letter = 'd'): Row | undefined {
  const renamed = EVEX_NAMES.reduce((name, [from, to]) => name.replace(from, to), signature);
  return avx512Rows().get(renamed.replace('#', letter));
}

/** By twice a row's id, plus one for lanes of 64 bits. */
const TWINS = new Map<number, Form | undefined>();

/** The EVEX form that does what `form` does; if there are two, the one for lanes of `bits`. */
export function twinOf({ row }: Form, bits = 32): Form | undefined {
  const key = 2 * row.id + Number(bits === 64);
  if (!TWINS.has(key)) {
    const found = findEvexRow(row.signature, bits === 64 ? 'q' : 'd');
    TWINS.set(key, found && formOfRow(found));
  }
  return TWINS.get(key);
}

/** Finds the forms of SSE instructions in one encoding: legacy, or the shortest for a length. */
export class SimdForms {
  private readonly known = new Map<string, Form>();

  /** `register` names those of the length, and is empty for the legacy encoding. */
  constructor(
    private readonly register: '' | 'x' | 'y' | 'z',
    private readonly bits: number,
  ) {}

  /** From the legacy signature. A VEX form may have one more source, and so one more place. */
  get(signature: string): Form {
    let found = this.known.get(signature);
    if (!found) {
      found = this.find(signature);
      if (!found) throw new Error(`'${signature}' has no form of ${this.bits} bits`);
      this.known.set(signature, found);
    }
    return found;
  }

  find(legacy: string): Form | undefined {
    const { register, bits } = this;
    if (!register) return form(legacy);
    const sized = legacy.replace('xm128', `${register}m${bits}`).replace(/x\b/g, register);
    const [same, longer] = [`v${sized}`, `v${sized.replace(' ', ` ${register}, `)}`];
    const found = findRow(same) ?? findRow(longer) ?? findEvexRow(same) ?? findEvexRow(longer);
    return found && formOfRow(found);
  }
}

export const LEGACY = new SimdForms('', 128);
export const VEX_128 = new SimdForms('x', 128);
const VEX_256 = new SimdForms('y', 256);
export const EVEX_512 = new SimdForms('z', 512);

export function simdForms(cpu: Cpu, bits: number): SimdForms {
  if (!cpu.avx) return LEGACY;
  if (bits <= 128) return VEX_128;
  return bits === 256 ? VEX_256 : EVEX_512;
}

/** The letter for a float's precision in a mnemonic, as in `addss` and `addpd`. */
export const precisionOf = byLaneType({ [Type.F32]: 's', [Type.F64]: 'd' });

const MOVZX_8 = form('movzx r32, rm8');

/** By the source's type: each clears the register above it. */
export const ZERO_EXTEND: Partial<Record<Type, Form>> = {
  [Type.Bool]: MOVZX_8,
  [Type.I8]: MOVZX_8,
  [Type.I16]: form('movzx r32, rm16'),
  [Type.I32]: form('mov r32, rm32'),
  [Type.I64]: form('mov r64, rm64'),
  [Type.Ptr]: form('mov r64, rm64'),
};
