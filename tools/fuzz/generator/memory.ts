/** Accesses, each within a region and as aligned as it says. */
import { ORDERINGS, UPDATES } from '../../../src/ir/access.js';
import {
  asInteger,
  bitWidth,
  isNative,
  isVector,
  laneBits,
  maskFor,
  Type,
  typeName,
  vectorOf,
} from '../../../src/ir/types.js';
import type { Code, Region, Value } from './code.js';
import { Effects } from './unit.js';
import { exact, operand, small, storableType, variable, weightOf } from './values.js';

/** Those of the longest scalable vector. */
const NATIVE_BYTES = 256;

export function bytesOf(type: Type): number {
  if (type === Type.Ptr) return 8;
  return isNative(type) ? NATIVE_BYTES : bitWidth(type) / 8;
}

function laneBytes(type: Type): number {
  return laneBits(type) / 8 || 8;
}

export function regionOf(code: Code, bytes: number, writes = false, align = 1): Region | undefined {
  const fits = code.regions.filter(
    (region) => region.size >= bytes && region.align >= align && (region.isWritable || !writes),
  );
  return fits.length > 0 ? code.random.pick(fits) : undefined;
}

export function regionFor(code: Code, type: Type, writes = false): Region | undefined {
  return regionOf(code, bytesOf(type), writes);
}

/** A pointer to `bytes` of the region, at a multiple of `align`. */
export function address(code: Code, region: Region, bytes: number, align: number): string {
  const { random } = code;
  const plus = (pointer: string, offset: unknown): string =>
    offset === 0 ? pointer : code.define(`ptradd ${pointer}, ${offset}`);
  let room = region.size - bytes;
  const terms: string[] = [];
  for (let count = random.pick([0, 0, 0, 1, 1, 2]) + code.counters.length; count > 0; count--) {
    const counter = code.counters.length > 0 && !random.oneIn(3) && random.pick(code.counters);
    const span = counter ? counter.span : random.pick([1, 3, 7]);
    const stride = align * random.pick([1, 1, 1, 2, 3, 4, Math.ceil(bytes / align)]);
    if (span * stride > room || terms.length === 2) continue;
    room -= span * stride;
    let index = counter ? code.define(counter.asIsize) : small(code, span);
    const low = counter ? counter.low : 0;
    if (random.oneIn(8)) index = code.define(`sub isize ${low + span}, ${index}`);
    else if (low !== 0) index = code.define(`sub isize ${index}, ${low}`);
    terms.push(stride === 1 ? index : code.define(`mul isize ${index}, ${stride}`));
    code.charge(2);
  }
  // Most accesses are near the start, so that they overlap.
  const offset =
    align * random.below(1 + Math.floor(Math.min(room, random.oneIn(4) ? room : 24) / align));
  if (terms.length > 0 && random.oneIn(3)) {
    return plus(
      region.pointer,
      terms.reduce((sum, term) => code.define(`add isize ${sum}, ${term}`), String(offset)),
    );
  }
  const steps = random.oneIn(2) ? [offset, ...terms] : [...terms, offset];
  return steps.reduce(plus, region.pointer);
}

/** An address for a `type`, and the words that follow it. */
function access(code: Code, region: Region, type: Type): string {
  const { random } = code;
  const bytes = bytesOf(type);
  const wanted = random.oneIn(4) ? random.pick([1, 1, 2, 4, 8, 16, 32, 64]) : laneBytes(type);
  const align = Math.min(wanted, region.align, isNative(type) ? 16 : bytes);
  const isVolatile = code.self.effects === Effects.Writes && random.oneIn(16);
  const words = [
    address(code, region, bytes, align),
    align !== laneBytes(type) && `align(${align})`,
  ];
  code.charge(weightOf(type));
  return [...words, isVolatile && 'volatile'].filter(Boolean).join(' ');
}

export function load(code: Code, region: Region, type: Type): Value {
  return code.add(code.define(`load ${typeName(type)} ${access(code, region, type)}`), type, false);
}

export function loadSomething(code: Code): void {
  const type = storableType(code);
  const region = regionFor(code, type);
  if (region) load(code, region, type);
}

export function storeSomething(code: Code): void {
  const type = storableType(code);
  const region = regionFor(code, type, true);
  if (!region) return;
  const value = exact(code, operand(code, type, 2));
  code.emit(`store ${typeName(type)} ${value}, ${access(code, region, type)}`);
}

/** Reads, changes and writes back one place, perhaps with another store in between. */
export function update(code: Code): void {
  const { random } = code;
  const type = random.pick([Type.I8, Type.I16, Type.I32, Type.I64]);
  const region = regionFor(code, type, true);
  if (!region) return;
  const [name, place] = [typeName(type), access(code, region, type)];
  const old = code.add(code.define(`load ${name} ${place}`), type);
  old.isUsed = true;
  if (random.oneIn(4)) storeSomething(code);
  const op = random.pick(['add', 'sub', 'and', 'or', 'xor', 'shl']);
  const changed = code.define(`${op} ${name} ${old.text}, ${operand(code, type).text}`);
  code.emit(`store ${name} ${changed}, ${place}`);
}

/** Accesses of neighbouring places, which a target may pair. */
export function neighbours(code: Code): void {
  const { random } = code;
  const type = storableType(code);
  const [name, bytes] = [typeName(type), bytesOf(type)];
  const region = regionOf(code, 4 * bytes, false, laneBytes(type));
  if (!region) return;
  const base = address(code, region, 4 * bytes, laneBytes(type));
  const order = random.below(4);
  let stores = random.oneIn(2);
  for (let at = random.below(3); at < 4; at++) {
    const place = code.define(`ptradd ${base}, ${(at ^ order) * bytes}`);
    if (stores && region.isWritable)
      code.emit(`store ${name} ${exact(code, operand(code, type, 0))}, ${place}`);
    else code.add(code.define(`load ${name} ${place}`), type, false);
    if (random.oneIn(5)) stores = !stores;
    code.charge(weightOf(type));
  }
}

export function bulk(code: Code): void {
  const { random } = code;
  const most = random.pick([3, 8, 17, 32, 70, 200]);
  const [to, from] = [regionOf(code, most, true), regionOf(code, most)];
  if (!to || !from) return;
  const mask = 2 ** Math.floor(Math.log2(most)) - 1;
  const size = random.oneIn(4) ? small(code, mask) : random.pick([most, random.below(most)]);
  const align = Math.min(to.align, from.align, random.pick([1, 1, 4, 8, 16]));
  const isDisjoint = from.pointer === code.regions[0].pointer && !from.isWritable;
  const op = random.oneIn(3) ? 'memset' : isDisjoint ? 'memcpy' : 'memmove';
  const source = op === 'memset' ? operand(code, Type.I8).text : address(code, from, most, align);
  const name = op !== 'memmove' && random.oneIn(3) ? `${op} inline` : op;
  code.emit(`${name} ${address(code, to, most, align)}, ${source}, ${size} align(${align})`);
  code.charge(4);
}

export function atomic(code: Code): void {
  const { random } = code;
  const type = random.pick([Type.I8, Type.I16, Type.I32, Type.I64, Type.Ptr]);
  const bytes = bytesOf(type);
  const region = regionOf(code, bytes, true, bytes);
  if (!region || code.self.effects !== Effects.Writes) return;
  const [name, place] = [typeName(type), address(code, region, bytes, bytes)];
  const any = (): string => operand(code, type).text;
  const read = (): string =>
    code.add(
      code.define(`atomic_load ${random.pick(['relaxed', 'acquire', 'seq_cst'])} ${name} ${place}`),
      type,
    ).text;
  const on = `${random.pick(ORDERINGS)} ${name} ${place}`;
  const change = type === Type.Ptr ? 'xchg' : random.pick(UPDATES);
  const kinds = [
    read,
    () =>
      code.emit(
        `atomic_store ${random.pick(['relaxed', 'release', 'seq_cst'])} ${name} ${any()}, ${place}`,
      ),
    () => code.emit(`atomic_rmw ${change} ${on}, ${any()}`),
    () => code.add(code.define(`atomic_rmw ${change} ${on}, ${any()}`), type),
    () => {
      const expected = random.oneIn(2) ? read() : any();
      const old = code.add(code.define(`cmpxchg ${on}, ${expected}, ${any()}`), type);
      if (random.oneIn(2))
        code.add(code.define(`icmp eq ${name} ${old.text}, ${expected}`), Type.Bool);
    },
    () => code.emit(random.oneIn(3) ? 'barrier' : `fence ${random.pick(ORDERINGS.slice(1))}`),
  ];
  random.pick(kinds)();
  code.charge(4);
}

export function masked(code: Code): void {
  const { random } = code;
  const type = storableType(code);
  if (!isVector(type)) return;
  const [name, lane] = [typeName(type), laneBytes(type)];
  const op = random.pick(['load_masked', 'store_masked', lane < 4 ? 'load_masked' : 'gather']);
  const bytes = op === 'gather' ? 8 * lane : bytesOf(type);
  const region = regionOf(code, bytes, op === 'store_masked', lane);
  if (!region) return;
  const place = address(code, region, bytes, lane);
  const mask = operand(code, maskFor(type)).text;
  code.charge(4 * weightOf(type));
  if (op === 'store_masked') {
    code.emit(`${op} ${name} ${exact(code, operand(code, type))}, ${place}, ${mask}`);
  } else if (op === 'load_masked') {
    code.add(code.define(`${op} ${name} ${place}, ${mask}`), type, false);
  } else {
    const integers = typeName(asInteger(type));
    const near = code.define(
      `ashr ${integers} ${variable(code, asInteger(type)).text}, ${8 * lane - 3}`,
    );
    // A lane that is off may point anywhere.
    const isWild = mask.startsWith('%') && random.oneIn(2);
    const indices = isWild ? code.define(`select ${integers} ${mask}, ${near}, 0x10000000`) : near;
    const middle = code.define(`ptradd ${place}, ${4 * lane}`);
    code.add(code.define(`${op} ${name} ${middle}, ${indices}, ${mask}`), type, false);
  }
}

/** One of two regions, and no pass can tell which. */
export function eitherRegion(code: Code): void {
  const [a, b] = [regionOf(code, 8), regionOf(code, 8)];
  if (!a || !b) return;
  const condition = variable(code, Type.Bool).text;
  code.regions.push({
    pointer: code.define(`select ptr ${condition}, ${a.pointer}, ${b.pointer}`),
    size: Math.min(a.size, b.size),
    align: Math.min(a.align, b.align),
    isWritable: a.isWritable && b.isWritable,
  });
}

/** Gives stack memory its first contents, and brings it into scope. */
export function initialise(code: Code, pointer: string, size: number, align: number): void {
  const { random } = code;
  const whole = { 4: Type.I32, 8: Type.I64, 16: vectorOf(Type.I32, 4) }[size];
  if (whole && random.oneIn(2)) {
    code.emit(
      `store ${typeName(whole)} ${operand(code, whole, 0).text}, ${pointer} align(${align})`,
    );
  } else if (random.oneIn(3))
    code.emit(`memset ${pointer}, ${operand(code, Type.I8).text}, ${size}`);
  else code.emit(`memcpy ${pointer}, ${code.regions[0].pointer}, ${size}`);
  if (align > 16) {
    const bits = code.define(
      `trunc isize ${code.define(`bitcast ptr ${pointer} to isize`)} to i32`,
    );
    code.add(code.define(`and i32 ${bits}, ${align - 1}`), Type.I32);
  }
  code.regions.push({ pointer, size, align, isWritable: true });
  code.charge(3);
}

/** A large slot is used only at one place, and pushes the rest of the frame out of easy reach. */
export function slot(code: Code): void {
  const { random } = code;
  const size = random.pick([4, 8, 8, 16, 16, 24, 32, 64, 100, 288]);
  const align = random.pick([1, 4, 8, 8, 8, 16, 16, 32, 64, 256, random.oneIn(4) ? 8192 : 8]);
  const padding = random.oneIn(4) ? random.pick([256, 1000, 2040, 4090, 9000, 33000, 140_000]) : 0;
  const start = code.define(`stack_slot ${size + padding} align(${align})`);
  const offset = random.oneIn(2) ? 0 : padding - (padding % align);
  initialise(code, offset ? code.define(`ptradd ${start}, ${offset}`) : start, size, align);
}

export function allocate(code: Code): void {
  const { random } = code;
  const [size, align] = [random.pick([8, 20, 64]), random.pick([1, 8, 16, 16, 64, 256])];
  const least = size + (random.oneIn(6) ? 9000 : 0);
  const bytes = random.oneIn(4) ? least : code.define(`add isize ${small(code, 63)}, ${least}`);
  initialise(code, code.define(`stack_alloc ${bytes} align(${align})`), size, align);
}
