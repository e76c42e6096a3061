import type { AccessOptions } from '../../ir/access.js';
import type { Value } from '../../ir/body.js';
import type { FunctionBuilder } from '../../ir/builder.js';
import { reinterpret } from '../../ir/instruction-builder.js';
import { halved, integerOfBits, laneBits, Type } from '../../ir/types.js';
import { log2 } from '../../support/bits.js';
import { fromBits, isDense, lanesOf, toBits } from './casts.js';
import { isNonZero, resize, wrap } from './integers.js';
import { fromLimbs, toLimbs } from './limbs.js';
import { fromParts, type LlvmType, type Operand, type Parts, partsOf } from './types.js';
import { canonical } from './vectors.js';

/** Loads and stores of any LLVM type. They touch the type's own bytes and no others. */

/** A place in memory, at which pieces of a value are accessed. */
class Site {
  constructor(
    private readonly b: FunctionBuilder,
    private readonly base: Value,
    private readonly options: AccessOptions,
    private readonly start = 0,
  ) {}

  at(offset: number): Site {
    return new Site(this.b, this.base, this.options, this.start + offset);
  }

  load(type: Type): Value {
    return this.b.load(type, this.b.offset(this.base, this.start), this.access());
  }

  store(value: Value): void {
    this.b.store(value, this.b.offset(this.base, this.start), this.access());
  }

  private access(): AccessOptions {
    const bits = (this.options.align ?? 1) | this.start;
    return { align: bits & -bits, volatile: this.options.volatile };
  }
}

/** Covers `size` bytes with integers of up to 64 bits, each aligned to its size. */
function pieces(size: number): { offset: number; bytes: number; type: Type }[] {
  const list = [];
  for (let offset = 0; offset < size; ) {
    const bytes = Math.min(8, 1 << log2(size - offset));
    list.push({ offset, bytes, type: integerOfBits(8 * bytes) });
    offset += bytes;
  }
  return list;
}

/** Whether one IR load or store moves it. */
export function isPlain(type: LlvmType): boolean {
  return type.scalar === Type.Ptr || (type.bits > 1 && type.bits === laneBits(type.scalar));
}

export function load(
  b: FunctionBuilder,
  type: LlvmType,
  address: Value,
  options: AccessOptions,
): Operand {
  if (isPlain(type)) return b.load(type.scalar, address, options);
  return loadMembers(b, type, new Site(b, address, options));
}

function loadMembers(b: FunctionBuilder, type: LlvmType, site: Site): Operand {
  const parts: Value[] = [];
  type.forEachLeaf((leaf, offset) => {
    parts.push(...canonical(b, leaf, partsOf(loadLeaf(b, leaf, site.at(offset)))));
  });
  return fromParts(type, parts);
}

export function store(
  b: FunctionBuilder,
  type: LlvmType,
  value: Operand,
  address: Value,
  options: AccessOptions,
): void {
  if (isPlain(type)) b.store(value as Value, address, options);
  else storeMembers(b, type, value, new Site(b, address, options));
}

function storeMembers(b: FunctionBuilder, type: LlvmType, value: Operand, site: Site): void {
  forEachMember(type, value, (leaf, member, offset) => storeLeaf(b, leaf, member, site.at(offset)));
}

/** Visits the scalars and vectors that a value is made of. */
export function forEachMember(
  type: LlvmType,
  value: Operand,
  visit: (leaf: LlvmType, member: Operand, offset: number) => void,
): void {
  let next = 0;
  type.forEachLeaf((leaf, offset) => {
    const start = next;
    next += leaf.parts.length;
    visit(
      leaf,
      leaf === type ? value : fromParts(leaf, (value as Parts).slice(start, next)),
      offset,
    );
  });
}

function loadLeaf(b: FunctionBuilder, type: LlvmType, site: Site): Operand {
  if (isPlain(type)) return site.load(type.scalar);
  if (type.scalar === Type.Bool) return isNonZero(b, wrap(b, 1, site.load(Type.I8)));
  if (!isDense(type)) return fromBits(b, type, loadInteger(b, type.bits, site));
  const size = b.module.sizeOf(type.parts[0]);
  return type.parts.map((part, index) =>
    loadLanes(b, part, type.storeSize - index * size, site.at(index * size)),
  );
}

function storeLeaf(b: FunctionBuilder, type: LlvmType, value: Operand, site: Site): void {
  if (isPlain(type)) site.store(value as Value);
  else if (type.scalar === Type.Bool) site.store(b.zext(value as Value, Type.I8));
  else if (!isDense(type)) storeInteger(b, type.storeSize, toBits(b, type, value), site);
  else {
    const size = b.module.sizeOf(type.parts[0]);
    for (const [index, part] of (value as Parts).entries()) {
      storeLanes(b, part, type.storeSize - index * size, site.at(index * size));
    }
  }
}

function loadInteger(b: FunctionBuilder, bits: number, site: Site): Operand {
  const limbs: Value[] = [];
  for (const { offset, type } of pieces(Math.ceil(bits / 8))) {
    const piece = resize(b, site.at(offset).load(type), Type.I64);
    const shift = 8 * (offset % 8);
    if (shift === 0) limbs.push(piece);
    else limbs[offset >> 3] = b.or(limbs[offset >> 3], b.shl(piece, b.int(Type.I64, shift)));
  }
  return fromLimbs(b, bits, limbs);
}

function storeInteger(b: FunctionBuilder, size: number, value: Operand, site: Site): void {
  const limbs = toLimbs(b, value);
  for (const { offset, type } of pieces(size)) {
    const limb = limbs[offset >> 3];
    const shift = 8 * (offset % 8);
    site.at(offset).store(resize(b, shift ? b.lshr(limb, b.int(Type.I64, shift)) : limb, type));
  }
}

/** The same for lanes. Eight bytes travel as an f64 where an i64 would take two registers. */
function lanePieces(b: FunctionBuilder, size: number): ReturnType<typeof pieces> {
  const isSplit = (type: Type): boolean => type === Type.I64 && b.module.isize !== type;
  return pieces(size).map((piece) => (isSplit(piece.type) ? { ...piece, type: Type.F64 } : piece));
}

/** A vector whose first `size` bytes come from memory. */
function loadLanes(b: FunctionBuilder, type: Type, size: number, site: Site): Value {
  if (size >= b.module.sizeOf(type)) return site.load(type);
  const half = b.module.sizeOf(type) >> 1;
  if (half >= 16) {
    const low = loadLanes(b, halved(type), size, site);
    return b.concat(low, loadLanes(b, halved(type), Math.max(size - half, 0), site.at(half)));
  }
  let vector = b.int(type, 0);
  for (const piece of lanePieces(b, size)) {
    const lanes = lanesOf(b, vector, piece.type);
    const before = piece.offset === 0 ? b.int(lanes, 0) : reinterpret(b, vector, lanes);
    const lane = site.at(piece.offset).load(piece.type);
    vector = b.insertLane(before, lane, piece.offset / piece.bytes);
  }
  return reinterpret(b, vector, type);
}

function storeLanes(b: FunctionBuilder, vector: Value, size: number, site: Site): void {
  const half = b.module.sizeOf(b.typeOf(vector)) >> 1;
  if (size >= 2 * half) site.store(vector);
  else if (half >= 16) {
    storeLanes(b, b.lowerHalf(vector), size, site);
    if (size > half) storeLanes(b, b.upperHalf(vector), size - half, site.at(half));
  } else {
    for (const { offset, bytes, type } of lanePieces(b, size)) {
      const lanes = reinterpret(b, vector, lanesOf(b, vector, type));
      site.at(offset).store(b.extractLane(lanes, offset / bytes));
    }
  }
}
