import type { Target } from '../../isa/target.js';
import type { ObjectArchitecture } from '../object/architecture.js';
import {
  hasBytes,
  type InstructionSet,
  type ObjectCode,
  type ObjectSymbol,
  type Relocation,
  type Section,
  type SectionKind,
  thumbBit,
} from '../object/object-code.js';
import { alignUp } from '../support/bits.js';
import { fail } from '../support/diagnostics.js';

/**
 * The in-memory linker. It lays objects out as one image: code and stubs; constants and the GOT;
 * data and zeros. Layout needs no address, so the loader can ask for memory of the right size and
 * then `relocate` the image to it.
 */

export type Access = 'execute' | 'read' | 'write' | 'none';

export interface Segment {
  readonly access: Access;
  readonly offset: number;
  readonly size: number;
}

/** A symbol after resolution: one for all objects, unless it is local. */
interface LinkedSymbol {
  readonly symbol: ObjectSymbol;
  /** In the image; absent from an import. */
  offset?: number;
}

/** The address of an import, or nothing if there is no such name. */
export type Resolver = (name: string) => bigint | undefined;

interface Stub {
  readonly to: LinkedSymbol;
  readonly caller: InstructionSet | undefined;
  readonly offset: number;
}

/** A relocation, by its offset in the image. */
interface Patch {
  readonly relocation: Relocation;
  readonly section: Section;
  readonly offset: number;
  readonly to: LinkedSymbol;
  stub?: Stub;
}

const STUB_ALIGN = 16;
const LONGEST_PATCH = 16;

/** Which of two symbols of one name wins. Two of the highest rank clash. */
function rank({ section, binding }: ObjectSymbol): number {
  if (section === 'undefined') return binding === 'weak' ? 0 : 1;
  if (section === 'common') return 3;
  return binding === 'weak' ? 2 : 4;
}

function pointerOffset({ symbol, offset }: LinkedSymbol): number | undefined {
  return offset === undefined ? undefined : offset + thumbBit(symbol.instructionSet);
}

function resolveGlobals(objects: readonly ObjectCode[]): Map<string, LinkedSymbol> {
  const globals = new Map<string, LinkedSymbol>();
  for (const symbol of objects.flatMap((object) => object.symbols)) {
    if (symbol.binding === 'local') continue;
    const known = globals.get(symbol.name)?.symbol;
    if (known && rank(known) === 4 && rank(symbol) === 4) {
      fail('duplicate-name', `@${symbol.name} is defined twice; rename one, or make it weak`);
    }
    if (known?.section === 'common' && symbol.section === 'common') {
      const size = Math.max(known.size, symbol.size);
      const align = Math.max(known.align, symbol.align);
      globals.set(symbol.name, { symbol: { ...symbol, size, align } });
    } else if (!known || rank(symbol) > rank(known)) globals.set(symbol.name, { symbol });
  }
  return globals;
}

export class Image {
  readonly segments: Segment[] = [];
  readonly sectionOffsets = new Map<Section, number>();
  size = 0;
  /** What the image's address must be a multiple of. */
  align = 1;

  private readonly target: Target;
  private readonly architecture: ObjectArchitecture;
  private readonly globals: ReadonlyMap<string, LinkedSymbol>;
  /** For each object, what each of its symbols stands for. */
  private readonly symbols: readonly (readonly LinkedSymbol[])[];
  private readonly patches: Patch[] = [];
  private readonly stubs: Stub[] = [];
  private readonly got = new Map<LinkedSymbol, number>();
  /** Only zeros follow. */
  private readonly contentSize: number;

  /** Each segment starts at a multiple of `pageSize`. */
  constructor(
    private readonly objects: readonly ObjectCode[],
    private readonly pageSize: number,
  ) {
    this.target = objects[0].target;
    this.architecture = objects[0].architecture;
    const globals = resolveGlobals(objects);
    this.globals = globals;
    this.symbols = objects.map(({ symbols }) =>
      symbols.map(
        (symbol) => (symbol.binding !== 'local' && globals.get(symbol.name)) || { symbol },
      ),
    );

    this.placeSections('code');
    this.placeStubs();
    this.endSegment('execute');
    this.placeSections('constant');
    this.placeSections('relro');
    this.placeSections('constructors');
    this.placeSections('destructors');
    this.placeGot();
    this.endSegment('read');
    this.placeSections('data');
    this.placeSections('thread-data');
    this.contentSize = this.size;
    this.placeSections('zero');
    this.placeSections('thread-zero');
    for (const linked of globals.values()) {
      const { section, size, align } = linked.symbol;
      if (section === 'common') linked.offset = this.reserve(size, align);
    }
    this.endSegment('write');
  }

  /** What a pointer to the global symbol `name` holds, less the image's address. */
  entryOffset(name: string): number | undefined {
    const linked = this.globals.get(name);
    return linked && pointerOffset(linked);
  }

  /** The functions that the image holds, with where each starts. */
  functions(): { symbol: ObjectSymbol; offset: number }[] {
    return [...new Set(this.symbols.flat())].flatMap(({ symbol, offset }) =>
      symbol.kind === 'function' && offset !== undefined ? [{ symbol, offset }] : [],
    );
  }

  /** The function that holds the byte at `at`. */
  functionAt(at: number): ObjectSymbol | undefined {
    return this.functions().find(({ symbol, offset }) => at >= offset && at < offset + symbol.size)
      ?.symbol;
  }

  /** The image as it must be at `base`, without the zeros at its end. */
  relocate(base: bigint, resolve: Resolver): Uint8Array {
    const addressOf = this.addressesAt(base, resolve);
    const bytes = new Uint8Array(this.contentSize);
    const view = new DataView(bytes.buffer);
    for (const [section, offset] of this.sectionOffsets) {
      if (hasBytes(section.kind)) bytes.set(section.bytes, offset);
    }
    for (const { to, caller, offset } of this.stubs) {
      bytes.set(this.architecture.stub(addressOf(to), this.target, caller), offset);
    }
    const pointer = this.architecture.pointerRelocation(this.target);
    for (const [to, offset] of this.got) {
      pointer.apply(view, offset, base + BigInt(offset), addressOf(to));
    }
    for (const { relocation, offset, to, stub } of this.patches) {
      const { kind, addend } = relocation;
      if (kind.via === 'thread') {
        const cause = `@${to.symbol.name} is thread_local, and a flat image has no threads`;
        fail('thread-local', `${cause}; write an object file and link that`);
      }
      const detour =
        kind.via === 'got' ? this.got.get(to) : stub && stub.offset + thumbBit(stub.caller);
      const address = detour === undefined ? addressOf(to) : base + BigInt(detour);
      if (!kind.apply(view, offset, base + BigInt(offset), address + BigInt(addend))) {
        fail(
          'out-of-range',
          `@${to.symbol.name} is too far away for ${kind.name}; ` +
            'give it default visibility if it is an import, or make the data smaller',
        );
      }
    }
    return bytes;
  }

  private addressesAt(base: bigint, resolve: Resolver): (linked: LinkedSymbol) => bigint {
    return (linked) => {
      const { symbol } = linked;
      const offset = pointerOffset(linked);
      if (offset !== undefined) return base + BigInt(offset);
      const address = resolve(symbol.name) ?? (symbol.binding === 'weak' ? 0n : undefined);
      return (
        address ??
        fail(
          'undefined-symbol',
          `nothing defines @${symbol.name}; define it, or write an object file and link that`,
        )
      );
    };
  }

  private reserve(size: number, align: number): number {
    const offset = alignUp(this.size, align);
    this.size = offset + size;
    this.align = Math.max(this.align, align);
    return offset;
  }

  private endSegment(access: Access): void {
    const last = this.segments.at(-1);
    const offset = last ? last.offset + last.size : 0;
    const size = this.reserve(0, this.pageSize) - offset;
    if (size > 0) this.segments.push({ access, offset, size });
  }

  private placeSections(kind: SectionKind): void {
    for (const [index, object] of this.objects.entries()) {
      if (!object.sections.some((section) => section.kind === kind)) continue;
      const linked = this.symbols[index];
      for (const section of object.sections) {
        if (section.kind !== kind) continue;
        const start = this.reserve(section.size, section.align);
        this.sectionOffsets.set(section, start);
        for (const relocation of section.relocations) {
          const to = linked[relocation.symbol];
          this.patches.push({ relocation, section, offset: start + relocation.offset, to });
        }
      }
      for (const [at, symbol] of object.symbols.entries()) {
        if (typeof symbol.section !== 'number' || linked[at].symbol !== symbol) continue;
        const start = this.sectionOffsets.get(object.sections[symbol.section]);
        if (start !== undefined) linked[at].offset = start + symbol.offset;
      }
    }
  }

  /** A call needs one if it leaves the image, or its instruction cannot reach the callee. */
  private placeStubs(): void {
    if (this.patches.length === 0) return;
    const trial = new Uint8Array(LONGEST_PATCH);
    const view = new DataView(trial.buffer);
    const reaches = ({ relocation, section, offset, to }: Patch): boolean => {
      const callee = pointerOffset(to);
      if (callee === undefined) return false;
      trial.set(section.bytes.subarray(relocation.offset, relocation.offset + LONGEST_PATCH));
      return relocation.kind.apply(view, 0, BigInt(offset), BigInt(callee + relocation.addend));
    };
    const known = new Map<LinkedSymbol, Stub[]>();
    for (const patch of this.patches) {
      if (patch.relocation.kind.via !== 'call' || reaches(patch)) continue;
      const { to } = patch;
      const caller = patch.relocation.instructionSet;
      const stubs = known.get(to) ?? [];
      patch.stub = stubs.find((stub) => stub.caller === caller);
      if (patch.stub) continue;
      const { length } = this.architecture.stub(0n, this.target, caller);
      patch.stub = { to, caller, offset: this.reserve(length, STUB_ALIGN) };
      known.set(to, [...stubs, patch.stub]);
      this.stubs.push(patch.stub);
    }
  }

  private placeGot(): void {
    const { pointerBytes } = this.target;
    for (const { relocation, to } of this.patches) {
      if (relocation.kind.via !== 'got' || this.got.has(to)) continue;
      this.got.set(to, this.reserve(pointerBytes, pointerBytes));
    }
  }
}

/**
 * The code, then the constants and data, as they must lie at address `origin`. Code that uses only
 * local or hidden symbols, and data that holds no addresses, works at any page boundary.
 */
export function flatBinary(code: ObjectCode, origin = 0n): Uint8Array {
  const image = new Image([code], 1);
  const bytes = new Uint8Array(image.size);
  bytes.set(image.relocate(origin, () => undefined));
  return bytes;
}
