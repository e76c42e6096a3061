import { Encoding, type Operand } from './encoding.js';
import type { InstructionSet } from './registers.js';

/** In a signature, each word that starts with a capital stands for an operand. */
export const OPERAND_PATTERN = /\b[A-Z][a-z]\w*(?:\|SP)?/g;

const REGISTER = /^([RSDQ])([a-z])(?:\|SP)?$/;

function operandsOf(signature: string): Operand[] {
  const immediates = ['i', 'j'];
  return (signature.match(OPERAND_PATTERN) ?? []).map((name) => {
    const [, file, letter = immediates.shift() as string] = REGISTER.exec(name) ?? [];
    return { name, file: file as Operand['file'], letter };
  });
}

/** One form of one instruction, in both sets. Its text is parsed when it is first needed. */
export class Row {
  private parsedOperands: readonly Operand[] | undefined = undefined;
  private a32: readonly Encoding[] | undefined = undefined;
  private t32: readonly Encoding[] | undefined = undefined;

  /** @internal */
  constructor(
    readonly id: number,
    /** Assembler syntax with a name for each operand: `'add Rd, Rn|SP, Rm, Shift'`. */
    readonly signature: string,
    private readonly patterns: Readonly<Record<InstructionSet, readonly string[]>>,
    /** What it needs in each set. One that starts with a minus must be off. */
    readonly features: Readonly<Record<InstructionSet, readonly string[]>>,
  ) {}

  /** @internal Whether its shortest T32 encoding overwrites one of its sources. */
  get hasTwoAddressForm(): boolean {
    return this.encodings('t32')[0]?.repeatsOperand === true;
  }

  /** @internal In the order of the signature. */
  get operands(): readonly Operand[] {
    this.parsedOperands ??= operandsOf(this.signature);
    return this.parsedOperands;
  }

  /** @internal Shortest first, and none if the set lacks the instruction. */
  encodings(set: InstructionSet): readonly Encoding[] {
    if (set === 'a32') {
      this.a32 ??= this.parse(set);
      return this.a32;
    }
    this.t32 ??= this.parse(set);
    return this.t32;
  }

  private parse(set: InstructionSet): Encoding[] {
    return this.patterns[set].map((text) => new Encoding(text, this.operands));
  }
}

export type Patterns = string | readonly string[];

/** Adds a row. See `Encoding` for the patterns. */
export type Define = (
  signature: string,
  a32: Patterns,
  t32: Patterns,
  a32Feature?: string,
  t32Feature?: string,
) => void;

/** Adds a row of VFP or Neon, whose T32 patterns follow from those of A32. */
export type DefineShared = (signature: string, a32: Patterns, feature?: string) => void;

/** `value` as `width` binary digits. */
export function binary(value: number, width: number): string {
  return value.toString(2).padStart(width, '0');
}
