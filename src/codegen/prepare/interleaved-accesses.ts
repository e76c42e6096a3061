import { baseOf, offsetOf } from '../../analysis/aliases.js';
import { ByteOrigins, byteOf, type Origin, sourceOf } from '../../analysis/byte-origins.js';
import { isVolatile } from '../../ir/access.js';
import type { Block, Body, Value } from '../../ir/body.js';
import { constantBytes } from '../../ir/constants.js';
import { InstructionBuilder } from '../../ir/instruction-builder.js';
import { Op } from '../../ir/op.js';
import { hasTrait, Trait } from '../../ir/operations.js';
import { isMask, isNative, isVector, Type, vectorOf } from '../../ir/types.js';

/**
 * Finds the shuffles that take loaded records apart into one vector for each field, such as the
 * channels of pixels, or that put records together for a store. Each group becomes one access.
 *
 * Needs: SSA form, before legalising, and a machine that has such accesses.
 * Leaves: the old loads and shuffles, which the selector skips if they are unused.
 */
export function formInterleavedAccesses(body: Body): void {
  if (body.blobs.length === 0) return;
  for (let block = 0 as Block; block < body.blockCount; block++) {
    let node = body.first(block);
    while (node && body.op(node) !== Op.Shuffle) node = body.next(node);
    if (node) new Interleaver(body, block).run();
  }
}

/** How the records of `load_interleaved` and `store_interleaved` lie in memory. */
export interface Layout {
  readonly fields: number;
  /** Of one field of one record. */
  readonly size: number;
  /** How much of each field's 16-byte vector is used: all, or the lower half. */
  readonly bytes: number;
}

/** The node's `aux` is twice an index here, plus a bit that differs between neighbours. */
export const LAYOUTS: readonly Layout[] = [16, 8].flatMap((bytes) =>
  [1, 2, 4]
    .filter((size) => bytes >= 4 * size)
    .flatMap((size) => [2, 3, 4].map((fields) => ({ fields, size, bytes }))),
);

const BYTES = vectorOf(Type.I8, 16);
const QWORDS = vectorOf(Type.I64, 2);

/** Where byte `at` of the first field's vector is, from the start of the records. */
function placeOf({ fields, size }: Layout, at: number): number {
  return (at - (at % size)) * fields + (at % size);
}

/** Loads, or stores, of consecutive memory, with no other access between them. */
interface Run {
  readonly nodes: Value[];
  readonly base: Value;
  readonly start: number;
  end: number;
  /** The interleaved loads that have been made of it, by their layout and offset. */
  readonly loaded: Map<string, Value[]>;
  turn?: number;
}

/** Makes a vector, once the builder is in place. */
type Maker = () => Value;

class Interleaver {
  private readonly b: InstructionBuilder;
  private readonly origins: ByteOrigins;
  private readonly loads = new Map<Value, { run: Run; offset: number }>();
  private readonly stores: Run[] = [];
  private loadTurns = 0;
  private storeTurns = 0;

  constructor(
    private readonly body: Body,
    private readonly block: Block,
  ) {
    this.b = new InstructionBuilder(body);
    this.origins = new ByteOrigins(body);
  }

  run(): void {
    const { body } = this;
    const shuffles: Value[] = [];
    let run: Run | undefined;
    for (let node = body.first(this.block); node; node = body.next(node)) {
      const op = body.op(node);
      this.origins.visit(node);
      if (op === Op.Shuffle && this.origins.isShuffled(node)) shuffles.push(node);
      if (op === Op.Load || op === Op.Store) run = this.extend(run, node);
      else if (hasTrait(op, Trait.Reads | Trait.Effect)) run = undefined;
    }
    for (const each of this.stores) this.replaceStores(each);
    for (const shuffle of shuffles) this.replaceShuffle(shuffle);
  }

  /** The run that an access continues or begins. */
  private extend(last: Run | undefined, node: Value): Run | undefined {
    const { body } = this;
    const isLoad = body.op(node) === Op.Load;
    const type = body.type(isLoad ? node : body.operand(node, 1));
    if (isVolatile(body.aux(node)) || isNative(type) || isMask(type)) return undefined;
    const size = body.module.sizeOf(type);
    if (size < 8) return undefined;
    const pointer = body.operand(node, 0);
    const [base, offset] = [baseOf(body, pointer), offsetOf(body, pointer)];
    const follows =
      last?.base === base && last.end === offset && body.op(last.nodes[0]) === body.op(node);
    const run: Run = follows
      ? last
      : { nodes: [], base, start: offset, end: offset, loaded: new Map() };
    run.nodes.push(node);
    run.end += size;
    if (isLoad) this.loads.set(node, { run, offset });
    else if (!follows) this.stores.push(run);
    return run;
  }

  private replaceStores({ nodes, base, start }: Run): void {
    const { b, body, origins } = this;
    const values = nodes.map((node) => body.operand(node, 1));
    if (!values.some((value) => origins.isShuffled(value))) return;
    const stored = values.flatMap((value) => origins.of(value));
    for (const [index, layout] of LAYOUTS.entries()) {
      const groups = this.fieldsOf(stored, layout);
      if (!groups) continue;
      for (const [group, fields] of groups.entries()) {
        b.moveBefore(nodes[nodes.length - 1]);
        const vectors = fields.map((make) => make());
        const address = b.offset(base, start + group * layout.fields * layout.bytes);
        b.emitMany(Op.StoreInterleaved, [], 2 * index + (this.storeTurns++ & 1), [
          address,
          ...vectors,
        ]);
      }
      for (const node of nodes) body.remove(node);
      return;
    }
  }

  /** The fields for each access that it would take to store these bytes, if all are at hand. */
  private fieldsOf(stored: readonly Origin[], layout: Layout): Maker[][] | undefined {
    const span = layout.fields * layout.bytes;
    if (stored.length % span !== 0) return undefined;
    const groups: Maker[][] = [];
    for (let first = 0; first < stored.length; first += span) {
      const fields: Maker[] = [];
      for (let field = 0; field < layout.fields; field++) {
        const from = first + field * layout.size;
        const bytes = Array.from(
          { length: layout.bytes },
          (_, at) => stored[from + placeOf(layout, at)],
        );
        const make = this.asLiteral(bytes) ?? this.asPart(bytes) ?? this.asField(bytes);
        if (!make) return undefined;
        fields.push(make);
      }
      groups.push(fields);
    }
    return groups;
  }

  private replaceShuffle(node: Value): void {
    const { b, body } = this;
    const bytes = this.origins.of(node);
    const makers: Maker[] = [];
    for (let first = 0; first < bytes.length; first += 16) {
      const part = bytes.slice(first, first + 16);
      const make = part.length === 16 && (this.asField(part) ?? this.asRepeatedField(part));
      if (!make) return;
      makers.push(make);
    }
    b.moveBefore(node);
    const join = (parts: readonly Value[]): Value => {
      const half = parts.length >> 1;
      return half ? b.concat(join(parts.slice(0, half)), join(parts.slice(half))) : parts[0];
    };
    body.rewrite(node, Op.Bitcast, 0, join(makers.map((make) => make())));
  }

  private asLiteral(bytes: readonly Origin[]): Maker | undefined {
    const { body } = this;
    const isLiteral = (value: Value): boolean =>
      body.op(value) === Op.Const && isVector(body.type(value));
    if (!bytes.every((origin) => isLiteral(sourceOf(origin)))) return undefined;
    const contents = bytes.map((origin) => constantBytes(body, sourceOf(origin))[byteOf(origin)]);
    return () =>
      body.wideConstant(
        BYTES,
        Uint8Array.from({ length: 16 }, (_, at) => contents[at % contents.length]),
      );
  }

  /** If the bytes stand just so in one value. */
  private asPart(bytes: readonly Origin[]): Maker | undefined {
    const { b, body } = this;
    const [source, offset] = [sourceOf(bytes[0]), byteOf(bytes[0])];
    if (offset % bytes.length !== 0 || bytes.some((origin, at) => origin !== bytes[0] + at))
      return undefined;
    const type = body.type(source);
    if (type === Type.I64 || type === Type.F64) {
      return () => b.bitcast(b.insertLane(b.int(vectorOf(type, 2), 0), source, 0), BYTES);
    }
    if (!isVector(type) || body.module.sizeOf(type) < 16) return undefined;
    return () => {
      let part = source;
      for (let half = body.module.sizeOf(type) / 2; half >= 16; half /= 2) {
        part = offset & half ? b.upperHalf(part) : b.lowerHalf(part);
      }
      return offset & 8 ? this.repeat(part, 1) : b.bitcast(part, BYTES);
    };
  }

  /** If the bytes are one field of records that a run has loaded whole. */
  private asField(bytes: readonly Origin[]): Maker | undefined {
    const run = this.loads.get(sourceOf(bytes[0]))?.run;
    const places = bytes.map((origin) => {
      const load = this.loads.get(sourceOf(origin));
      return load && load.run === run ? load.offset - run.start + byteOf(origin) : Number.NaN;
    });
    const index = LAYOUTS.findIndex(
      (layout) =>
        layout.bytes === bytes.length &&
        places.every((place, at) => place === places[0] + placeOf(layout, at)),
    );
    if (!run || index < 0) return undefined;
    const { fields, size } = LAYOUTS[index];
    const span = fields * bytes.length;
    const group = Math.floor(places[0] / span);
    const field = (places[0] % span) / size;
    const isWhole = run.start + (group + 1) * span <= run.end;
    if (!isWhole || !Number.isInteger(field) || field >= fields) return undefined;
    return () => this.load(run, index, group)[field];
  }

  private asRepeatedField(bytes: readonly Origin[]): Maker | undefined {
    const repeats = bytes.every((origin, at) => origin === bytes[at % 8]);
    const make = repeats ? this.asField(bytes.slice(0, 8)) : undefined;
    return make && (() => this.repeat(make(), 0));
  }

  private repeat(vector: Value, half: number): Value {
    const qwords = this.b.bitcast(vector, QWORDS);
    return this.b.bitcast(this.b.shuffle(qwords, qwords, [half, half]), BYTES);
  }

  private load(run: Run, index: number, group: number): Value[] {
    const key = `${index},${group}`;
    const known = run.loaded.get(key);
    if (known) return known;
    const { fields, bytes } = LAYOUTS[index];
    const b = new InstructionBuilder(this.body);
    b.moveBefore(run.nodes[0]);
    run.turn ??= this.loadTurns++;
    const address = b.offset(run.base, run.start + group * fields * bytes);
    const types = new Array<Type>(fields).fill(BYTES);
    const results = b.emitMany(Op.LoadInterleaved, types, 2 * index + ((run.turn + group) & 1), [
      address,
    ]);
    run.loaded.set(key, results);
    return results;
  }
}
