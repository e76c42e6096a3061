import { type Field, NAMED_FIELDS, NO_FIT, usualField } from './fields.js';

/** One word of a signature that starts with a capital. */
export interface Operand {
  readonly name: string;
  /** For a register, the first letter of its name. */
  readonly file: 'R' | 'S' | 'D' | 'Q' | undefined;
  /** What stands for it in a pattern: a register's second letter, or `i` and then `j`. */
  readonly letter: string;
}

/** Where one operand goes. */
interface Slot {
  readonly field: Field;
  readonly width: number;
  /** For each run of bits, lowest first: its place in the instruction, and its length. */
  readonly runs: readonly number[];
  /** The operand that this one must equal, or -1. */
  readonly twin: number;
  /** Set for a positive offset, where the field holds only the magnitude. */
  readonly addBit: number;
}

/** The places of a letter in a pattern, lowest first. */
function placesOf(pattern: string, letter: string): number[] {
  const places: number[] = [];
  for (let place = 0; place < pattern.length; place++) {
    if (pattern[pattern.length - 1 - place] === letter) places.push(place);
  }
  return places;
}

function maskOf(pattern: string, letter: string): number {
  return placesOf(pattern, letter).reduce((mask, place) => mask | (1 << place), 0);
}

function runsOf(places: readonly number[]): number[] {
  const runs: number[] = [];
  for (const [index, place] of places.entries()) {
    if (index > 0 && place === places[index - 1] + 1) runs[runs.length - 1]++;
    else runs.push(place, 1);
  }
  return runs;
}

/**
 * One way to write an instruction, from a pattern as the manual draws it, highest bit first.
 *
 * A small letter is a bit of that operand, and `D`, `N` and `M` are the top bit of a VFP register.
 * `c` is the condition, `S` sets the flags and `U` adds the offset. Notes follow a semicolon:
 * `i:words` names a field of `fields.ts`, `n=d` says that two operands are the same, and `flags`
 * marks a 16-bit instruction that sets the flags unless it is in an IT block.
 */
export class Encoding {
  readonly bytes: number;
  /** The lowest bit of the condition, or -1 if it has none. */
  readonly conditionAt: number;
  readonly setFlagsBit: number;
  readonly setsFlagsOutsideIt: boolean;
  readonly repeatsOperand: boolean;
  private readonly fixed: number;
  private readonly slots: readonly Slot[];

  constructor(text: string, operands: readonly Operand[]) {
    const [drawn, rest = ''] = text.split(';');
    const pattern = drawn.replaceAll(' ', '');
    const notes = rest.split(' ');
    this.bytes = pattern.length / 8;
    this.fixed = maskOf(pattern, '1');
    this.conditionAt = placesOf(pattern, 'c')[0] ?? -1;
    this.setFlagsBit = maskOf(pattern, 'S');
    this.setsFlagsOutsideIt = notes.includes('flags');
    this.repeatsOperand = rest.includes('=');
    this.slots = operands.map(({ name, file, letter }): Slot => {
      const note = (sign: string): string | undefined =>
        notes.find((each) => each.startsWith(letter + sign))?.slice(2);
      const top = file && file !== 'R' ? placesOf(pattern, letter.toUpperCase()) : [];
      const places = [...placesOf(pattern, letter), ...top];
      return {
        field: NAMED_FIELDS[note(':') ?? ''] ?? usualField(name, file !== undefined),
        width: places.length,
        runs: runsOf(places),
        twin: operands.findIndex((other) => other.letter === note('=')),
        addBit: name === 'Offset' ? maskOf(pattern, 'U') : 0,
      };
    });
  }

  /** The instruction's bits, unsigned, with no condition and no `S`; or `NO_FIT`. */
  bitsFor(values: ArrayLike<number>): number {
    const { slots } = this;
    let word = this.fixed;
    for (let index = 0; index < slots.length; index++) {
      const { field, width, runs, twin, addBit } = slots[index];
      const value = values[index];
      if (Number.isNaN(value)) return NO_FIT;
      if (twin >= 0) {
        if (value !== values[twin]) return NO_FIT;
        continue;
      }
      if (value >= 0) word |= addBit;
      let bits = field(addBit ? Math.abs(value) : value, width, index > 0 ? values[index - 1] : 0);
      if (!(bits >= 0 && bits < 1 << width)) return NO_FIT;
      for (let run = 0; run < runs.length; run += 2) {
        word |= (bits & ((1 << runs[run + 1]) - 1)) << runs[run];
        bits >>= runs[run + 1];
      }
    }
    return word >>> 0;
  }
}
