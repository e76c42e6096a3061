import { quoteBytes, spellName } from '../ir/text/names.js';
import { cached } from '../support/lazy.js';
import type { Disassembler, Instruction } from './disassembler.js';
import {
  hasBytes,
  type ObjectCode,
  type ObjectSymbol,
  type Relocation,
  type Run,
  runsOf,
  type Section,
  UNPLACED_SYMBOL,
} from './object-code.js';

/** The text of `--emit asm`: for reading, not for an assembler. Offsets count from each symbol. */

const BYTES_COLUMN = 30;
const DATA_ROW = 8;
const VIA_SUFFIXES = { symbol: '', call: '', got: '@got', thread: '@tls' } as const;

function hex(value: number, digits: number): string {
  return value.toString(16).padStart(digits, '0');
}

function withAddend(name: string, addend: number): string {
  return addend === 0 ? name : `${name} ${addend < 0 ? '-' : '+'} ${Math.abs(addend)}`;
}

function replaceLast(text: string, old: string, replacement: string): string {
  const at = text.lastIndexOf(old);
  return text.slice(0, at) + replacement + text.slice(at + old.length);
}

function traitsOf(symbol: ObjectSymbol): string {
  const { kind, size, binding, visibility, instructionSet, isThreadLocal } = symbol;
  const reach = [binding, visibility !== 'default' && visibility, isThreadLocal && 'thread-local'];
  return `${[...reach, instructionSet, kind].filter(Boolean).join(' ')}, ${size} bytes`;
}

function heading(symbol: ObjectSymbol): string {
  return `${spellName(symbol.name)}:  ; ${traitsOf(symbol)}`;
}

function aliasLine(alias: ObjectSymbol, original: ObjectSymbol): string {
  const place = withAddend(spellName(original.name), alias.offset - original.offset);
  return `${spellName(alias.name)} = ${place}  ; ${traitsOf(alias)}`;
}

function sectionLine({ name, kind, group, retain }: Section): string {
  const traits = [
    kind === 'noload' && kind,
    retain && 'retained',
    group && `comdat ${spellName(group)}`,
  ];
  const comment = traits.filter(Boolean).join(', ');
  return `.section ${spellName(name)}${comment && `  ; ${comment}`}`;
}

function formatRow(offset: string, bytes: Uint8Array, text: string): string {
  const column = [...bytes].map((byte) => hex(byte, 2)).join(' ');
  return `${offset.padStart(6)}  ${column.padEnd(BYTES_COLUMN)} ${text}`;
}

/** An instruction or a row of data. */
interface Row extends Instruction {
  readonly relocation?: Relocation;
}

class SymbolLister {
  private readonly bytes: Uint8Array;
  private readonly labels = new Map<number, string>();

  constructor(
    private readonly code: ObjectCode,
    private readonly symbol: ObjectSymbol,
    private readonly section: Section,
    private readonly relocations: ReadonlyMap<number, Relocation>,
    private readonly disassemble: Disassembler,
  ) {
    this.bytes = section.bytes.subarray(symbol.offset, symbol.offset + symbol.size);
  }

  /** The `nop`s before a patchable function. */
  prefixLines(): string[] {
    const { offset, prefixSize = 0, instructionSet } = this.symbol;
    if (prefixSize === 0) return [];
    const bytes = this.section.bytes.subarray(offset - prefixSize, offset);
    const [{ size, text }] = this.disassemble(bytes, 0, instructionSet);
    return Array.from({ length: prefixSize / size }, (_, index) =>
      formatRow(`-${hex(prefixSize - index * size, 4)}`, bytes.subarray(0, size), text),
    );
  }

  lines(): string[] {
    const runs = runsOf({ ...this.symbol, prefixSize: 0 }).map((run) => ({
      ...run,
      offset: run.offset - this.symbol.offset,
    }));
    const instructions = runs.filter((run) => run.isCode).flatMap((run) => this.decode(run));
    this.nameLabels(instructions);
    const data = runs.filter((run) => !run.isCode).flatMap((run) => this.dataRows(run));
    return [...instructions, ...data]
      .sort((a, b) => a.offset - b.offset)
      .flatMap((row) => {
        const label = this.labels.get(row.offset);
        return label ? [`${label}:`, this.format(row)] : [this.format(row)];
      });
  }

  private relocationAt(offset: number): Relocation | undefined {
    return this.relocations.get(this.symbol.offset + offset);
  }

  private decode({ offset, size }: Run): Row[] {
    const rows: Row[] = [];
    const end = offset + size;
    for (let at = offset; at < end; ) {
      const found = this.disassemble(this.bytes.subarray(at, end), at, this.symbol.instructionSet);
      for (const row of found.length ? found : [this.unknownAt(at, end)]) {
        let relocation: Relocation | undefined;
        for (; at < row.offset + row.size; at++) relocation ??= this.relocationAt(at);
        rows.push({ ...row, relocation });
      }
    }
    return rows;
  }

  /** All of it is passed over, so that the next instruction is read from its start. */
  private unknownAt(offset: number, end: number): Instruction {
    const half = this.bytes[offset] | (this.bytes[offset + 1] << 8);
    const { instructionSize } = this.code.architecture;
    const size = instructionSize?.(half, this.symbol.instructionSet) ?? 1;
    return { offset, size: Math.min(size, end - offset), text: '(unknown)' };
  }

  private nameLabels(rows: readonly Row[]): void {
    const targets = rows
      .flatMap(({ reference, relocation }) => (reference && !relocation ? [reference.offset] : []))
      .filter((offset) => offset >= 0 && offset < this.symbol.size);
    for (const offset of [...new Set(targets)].sort((a, b) => a - b)) {
      this.labels.set(offset, `.L${this.labels.size}`);
    }
  }

  private dataRows({ offset, size }: Run): Row[] {
    const rows: Row[] = [];
    for (let at = offset; at < offset + size; at += rows[rows.length - 1].size) {
      const relocation = this.relocationAt(at);
      rows.push(relocation ? this.addressRow(at, relocation) : this.bytesRow(at, offset + size));
    }
    return rows;
  }

  private addressRow(offset: number, relocation: Relocation): Row {
    const { target } = this.code;
    const name = this.referent(relocation, 0);
    if (relocation.kind !== this.code.architecture.pointerRelocation(target)) {
      return { offset, size: 4, text: `.long ${name} - .` };
    }
    const size = target.pointerBytes;
    return { offset, size, text: `${size === 8 ? '.quad' : '.long'} ${name}` };
  }

  /** A row ends at a label or a relocation. A long run of zeros takes one row. */
  private bytesRow(offset: number, end: number): Row {
    const continues = (at: number): boolean =>
      at === offset || (at < end && !this.labels.has(at) && !this.relocationAt(at));
    let size = 0;
    while (continues(offset + size) && this.bytes[offset + size] === 0) size++;
    if (size > DATA_ROW) return { offset, size, text: `.zero ${size}` };
    while (size < DATA_ROW && continues(offset + size)) size++;
    const bytes = this.bytes.subarray(offset, offset + size);
    const isText = bytes.every((byte) => byte >= 0x20 && byte < 0x7f);
    const text = isText ? `.ascii ${quoteBytes(bytes)}` : `.byte ${bytes.join(', ')}`;
    return { offset, size, text };
  }

  private referent({ symbol, kind, addend }: Relocation, bias: number): string {
    const { name, section } = this.code.symbols[symbol];
    const spelled = spellName(name || this.code.sections[section as number].name);
    return withAddend(spelled + VIA_SUFFIXES[kind.via], addend + bias);
  }

  private annotated({ text, reference, relocation }: Row): string {
    if (!reference) {
      return relocation
        ? `${text}  ; ${relocation.kind.name} ${this.referent(relocation, 0)}`
        : text;
    }
    // Unpatched, an instruction refers to its program counter, for which the addend makes up.
    const name = relocation
      ? this.referent(relocation, this.symbol.offset + reference.offset - relocation.offset)
      : this.labels.get(reference.offset);
    return name ? replaceLast(text, reference.spelling, name) : text;
  }

  private format(row: Row): string {
    const shown = row.text.startsWith('.zero') ? 0 : row.size;
    const bytes = this.bytes.subarray(row.offset, row.offset + shown);
    return formatRow(hex(row.offset, 4), bytes, this.annotated(row));
  }
}

export async function listing(code: ObjectCode): Promise<string> {
  const { target, features } = code;
  const disassemble = await code.architecture.openDisassembler(target, features);
  const bySection = new Map<ObjectSymbol['section'], ObjectSymbol[]>();
  for (const symbol of code.symbols.toSorted((a, b) => a.offset - b.offset)) {
    if (symbol.kind !== 'section') cached(bySection, symbol.section, () => []).push(symbol);
  }

  const paragraphs = code.sections.flatMap((section, index) => {
    const relocations = new Map(section.relocations.map((entry) => [entry.offset, entry]));
    const listerOf = (symbol: ObjectSymbol): SymbolLister =>
      new SymbolLister(code, symbol, section, relocations, disassemble);
    const symbols = bySection.get(index)?.map((symbol) => {
      if (symbol.aliasOf !== undefined) return aliasLine(symbol, code.symbols[symbol.aliasOf]);
      if (!hasBytes(section.kind)) return `${heading(symbol)}\n  .zero ${symbol.size}`;
      const lister = listerOf(symbol);
      return [...lister.prefixLines(), heading(symbol), ...lister.lines()].join('\n');
    });
    // A table that the compiler has made has no symbol.
    const whole: ObjectSymbol = { ...UNPLACED_SYMBOL, kind: 'data', size: section.size };
    return [sectionLine(section), ...(symbols ?? [listerOf(whole).lines().join('\n')])];
  });
  for (const { name, size, align } of bySection.get('common') ?? []) {
    paragraphs.push(`.comm ${spellName(name)}, ${size}, ${align}`);
  }
  return `${paragraphs.join('\n\n')}\n`;
}
