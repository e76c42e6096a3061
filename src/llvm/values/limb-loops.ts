import type { Value } from '../../ir/body.js';
import type { FunctionBuilder } from '../../ir/builder.js';
import { Type } from '../../ir/types.js';
import { resize } from './integers.js';
import type { Parts } from './types.js';

/** Operations on many limbs, through the stack: written out, their code would grow too fast. */

const LIMB_BYTES = 8;

function spill(b: FunctionBuilder, limbs: Parts): Value {
  const slot = b.stackSlot(LIMB_BYTES * limbs.length, LIMB_BYTES);
  for (const [at, limb] of limbs.entries()) b.store(limb, b.offset(slot, LIMB_BYTES * at));
  return slot;
}

function reload(b: FunctionBuilder, address: Value, count: number): Parts {
  return Array.from({ length: count }, (_, at) =>
    b.load(Type.I64, b.offset(address, LIMB_BYTES * at)),
  );
}

/** The `count` limbs from the one at `index`, an i64 that must leave room for them. */
export function limbsFrom(b: FunctionBuilder, limbs: Parts, index: Value, count: number): Parts {
  const offset = resize(b, b.mul(index, b.int(Type.I64, LIMB_BYTES)), b.module.isize);
  return reload(b, b.ptradd(spill(b, limbs), offset), count);
}

/** Long multiplication, a row for each limb of `y`. */
export function multiplyInLoop(b: FunctionBuilder, x: Parts, y: Parts): Parts {
  const { isize } = b.module;
  const [zero, step, end] = [0, 1, x.length].map((limbs) => b.int(isize, LIMB_BYTES * limbs));
  const [left, right] = [spill(b, x), spill(b, y)];
  const product = b.stackSlot(LIMB_BYTES * x.length, LIMB_BYTES);
  b.memset(product, b.int(Type.I8, 0), end, { align: LIMB_BYTES, inline: true });
  const [rows, columns] = [b.addBlock([isize]), b.addBlock([isize, Type.I64])];
  const [rowDone, done] = [b.addBlock(), b.addBlock()];
  b.jump(rows, [zero]);

  const [row] = b.enter(rows);
  const factor = b.load(Type.I64, b.ptradd(right, row));
  b.jump(columns, [row, b.int(Type.I64, 0)]);

  const [column, carry] = b.enter(columns);
  const limb = b.load(Type.I64, b.ptradd(left, b.sub(column, row)));
  const place = b.ptradd(product, column);
  let [low, high] = [b.mul(limb, factor), b.umulh(limb, factor)];
  for (const addend of [carry, b.load(Type.I64, place)]) {
    high = b.add(high, b.zext(b.uaddOverflow(low, addend), Type.I64));
    low = b.add(low, addend);
  }
  b.store(low, place);
  const nextColumn = b.add(column, step);
  b.branch(b.icmp('ult', nextColumn, end), { block: columns, args: [nextColumn, high] }, rowDone);

  b.enter(rowDone);
  const nextRow = b.add(row, step);
  b.branch(b.icmp('ult', nextRow, end), { block: rows, args: [nextRow] }, done);
  b.enter(done);
  return reload(b, product, x.length);
}
