import { alignUp, fitsSigned } from '../../support/bits.js';
import { fail } from '../../support/diagnostics.js';
import { cached } from '../../support/lazy.js';
import { forEachRunInCode, type ObjectCode, type Relocation } from '../object-code.js';
import { refuseSection, requireAlignment } from '../refusals.js';
import { startupPriority } from '../sections.js';
import { ADDEND, type MachOArchitecture, UNSIGNED } from './architecture.js';
import { layOut, MachOSection, type MachOSymbol, machOBytes, SectionFlag } from './file.js';
import { machOSectionOf } from './sections.js';
import { type Part, Symbols } from './symbols.js';
import { withDescriptors } from './thread-locals.js';

/** Writes a Mach-O object. Its bytes depend on the code alone. */

const MAX_ALIGN = 1 << 15;
const POINTER_BYTES = 8;

/** Mach-O has no priorities, so they order the constructors of this object alone. */
function joinSections(code: ObjectCode): Part[] {
  const { codePadding } = code.architecture;
  const byName = new Map<string, MachOSection>();
  const parts: Part[] = [];
  const priorities = code.sections.map(startupPriority);
  for (const index of [...priorities.keys()].sort((a, b) => priorities[a] - priorities[b])) {
    const { kind, align, size, bytes } = code.sections[index];
    const { segment, name, flags } = machOSectionOf(code, index);
    const make = (): MachOSection => new MachOSection(segment, name, flags);
    const section = cached(byName, `${segment},${name}`, make);
    if ((section.flags ^ flags) & (SectionFlag.TypeMask | SectionFlag.Debug)) {
      refuseSection(code, index, 'has another type elsewhere in the module; make them agree');
    }
    section.flags |= flags;
    section.align = Math.max(section.align, align);
    parts[index] = { section, start: alignUp(section.size, align) };
    section.size = parts[index].start + size;
    if (section.isZeroFill) continue;
    section.contents.align(align, kind === 'code' ? codePadding : 0);
    section.contents.append(bytes);
  }
  return parts;
}

class MachOWriter {
  private readonly parts: readonly Part[];
  private readonly sections: readonly MachOSection[];
  private readonly symbols: Symbols;

  constructor(
    private readonly code: ObjectCode,
    private readonly architecture: MachOArchitecture,
  ) {
    this.parts = joinSections(code);
    this.sections = layOut([...new Set(this.parts.map(({ section }) => section))]);
    this.symbols = new Symbols(code, this.parts);
  }

  write(): Uint8Array {
    const { code, parts, symbols } = this;
    for (const [index, { kind, linkedTo, relocations }] of code.sections.entries()) {
      const { section, start } = parts[index];
      for (const relocation of relocations) {
        const offset = start + relocation.offset;
        if (linkedTo !== undefined) symbols.addLabel(section, offset);
        if (kind === 'noload') this.relocateDebug(section, offset, relocation);
        else this.relocate(section, offset, relocation);
      }
    }
    forEachRunInCode(code, ({ offset, size, isCode }, index) => {
      const { section, start } = parts[index];
      if (!isCode) section.dataRanges.push({ offset: start + offset, size });
    });
    return machOBytes(this.architecture, this.sections, symbols.all);
  }

  /** Debug tables stay in their object, where a debugger reads them by the object's addresses. */
  private relocateDebug(section: MachOSection, offset: number, relocation: Relocation): void {
    const { code } = this;
    const { section: target, start } =
      this.parts[code.symbols[relocation.symbol].section as number];
    if (target.flags & SectionFlag.Debug)
      section.contents.setU32(offset, start + relocation.addend);
    else {
      section.contents.setU64(offset, target.address + start + relocation.addend);
      section.relocations.push({ offset, type: UNSIGNED, bytes: POINTER_BYTES, target });
    }
  }

  private targetOf({ symbol, addend }: Relocation): [target: MachOSymbol, addend: number] {
    const named = this.symbols.byIndex[symbol];
    if (named) return [named, addend];
    const { section, start } = this.parts[this.code.symbols[symbol].section as number];
    const anchor = this.symbols.anchorOf(section, start + addend);
    return [anchor, start + addend - anchor.offset];
  }

  private relocate(section: MachOSection, offset: number, relocation: Relocation): void {
    const { code, architecture } = this;
    const { contents, relocations } = section;
    const { kind } = relocation;
    const [target, addend] = this.targetOf(relocation);
    const generic = code.architecture;
    if (kind === generic.pointerRelocation(code.target)) {
      contents.setU64(offset, addend);
      relocations.push({ offset, type: UNSIGNED, bytes: POINTER_BYTES, target });
      return;
    }
    // Linkers take a relative relocation only in an instruction. Data has a difference instead.
    const instruction = architecture.instructions.get(kind);
    const isInCode = (section.flags & SectionFlag.SomeInstructions) !== 0;
    if (kind === generic.relativeRelocation && !(instruction && isInCode)) {
      const from = this.symbols.anchorOf(section, offset);
      contents.setU32(offset, addend - (offset - from.offset));
      relocations.push(
        { offset, type: architecture.subtractor, bytes: 4, target: from },
        { offset, type: UNSIGNED, bytes: 4, target },
      );
      return;
    }
    if (!instruction) fail('unsupported-format', `Mach-O has no ${kind.name}`);
    if (architecture.addendsInPlace) contents.setU32(offset, addend + 4);
    else if (addend !== 0) {
      if (!fitsSigned(addend, 24)) throw new RangeError(`${kind.name} cannot add ${addend}`);
      relocations.push({ offset, type: ADDEND, bytes: 4, target: addend });
    }
    const type = instruction.typeByAddend?.[addend + 4] ?? instruction.type;
    relocations.push({ type, isRelative: instruction.isRelative, offset, bytes: 4, target });
  }
}

export function writeMachO(code: ObjectCode): Uint8Array {
  requireAlignment(code, MAX_ALIGN);
  const architecture = code.architecture.machO as MachOArchitecture;
  return new MachOWriter(withDescriptors(code), architecture).write();
}
