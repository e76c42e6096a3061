import type { Body, Value } from '../ir/body.js';
import { Op } from '../ir/op.js';
import { isMask, isNative, laneBits } from '../ir/types.js';

/** One byte of a value that is computed, and not just moved. */
export type Origin = number;

/** No value has more bytes. */
const MAX_BYTES = 64;

export function sourceOf(origin: Origin): Value {
  return Math.floor(origin / MAX_BYTES) as Value;
}

export function byteOf(origin: Origin): number {
  return origin % MAX_BYTES;
}

/** Where the bytes of vectors come from, past the instructions that only move them. */
export class ByteOrigins {
  private readonly known = new Map<Value, readonly Origin[]>();
  /** The values that have a `shuffle` on the way. */
  private readonly shuffled = new Set<Value>();

  constructor(private readonly body: Body) {}

  of(value: Value): readonly Origin[] {
    const length = this.body.module.sizeOf(this.body.type(value));
    return this.known.get(value) ?? Array.from({ length }, (_, at) => value * MAX_BYTES + at);
  }

  isShuffled(value: Value): boolean {
    return this.shuffled.has(value);
  }

  /** An operand that has not been visited counts as computed. */
  visit(node: Value): void {
    const { body } = this;
    const op = body.op(node);
    const move = MOVES[op];
    if (!move) return;
    const operands = body.operands(node);
    const types = [node, ...operands].map((value) => body.type(value));
    if (types.some((type) => isMask(type) || isNative(type))) return;
    const [x, y] = operands.map((operand) => this.of(operand));
    this.known.set(node, move(x, y, laneBits(types[1]) >> 3, body.aux(node), body));
    if (op === Op.Shuffle || operands.some((each) => this.shuffled.has(each)))
      this.shuffled.add(node);
  }
}

type Bytes = readonly Origin[];
/** `size` is that of the first operand's lanes. */
type Move = (x: Bytes, y: Bytes, size: number, aux: number, body: Body) => Bytes;

const MOVES: Partial<Record<Op, Move>> = {
  [Op.Bitcast]: (x) => x,
  [Op.LowerHalf]: (x) => x.slice(0, x.length / 2),
  [Op.UpperHalf]: (x) => x.slice(x.length / 2),
  [Op.Concat]: (x, y) => [...x, ...y],
  [Op.ExtractLane]: (x, _, size, lane) => x.slice(lane * size, (lane + 1) * size),
  [Op.InsertLane]: (x, y, size, lane) => x.toSpliced(lane * size, size, ...y),
  [Op.Shuffle](x, y, size, aux, body) {
    const both = [...x, ...y];
    return [...body.blobs[aux]].flatMap((lane) => both.slice(lane * size, (lane + 1) * size));
  },
};
