/** Tries each part of the JIT that depends on the host. `scripts/test-hosts` runs it on others. */

import { deepStrictEqual, throws } from 'node:assert';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { array, declare, define, Module, struct } from 'swage';
import { hostFeatures, hostTarget, hostTriple, jit } from 'swage/run';

const module = new Module(hostTarget());
const Pair = struct({ x: 'f64', n: 'i64', data: 'ptr' });
const strlen = declare(module, 'strlen', { params: ['ptr'], result: 'isize' });
const pow = declare(module, 'pow', { params: ['f64', 'f64'], result: 'f64' });
const ask = declare(module, 'ask', { params: [Pair, 'f32'], result: 'i32' });
const calls = module.addData('calls', [{ kind: 'zero', size: 4 }], { mutable: true, align: 4 });

const scale = define(
  module,
  'scale',
  { params: ['f32', 'ptr', 'isize', 'i64', 'f64', 'i32'], result: 'i64', export: true },
  (b, factor, x, n, wide, _, last) => {
    b.forLanes('f32xN', n, ({ load, store }) => {
      store(b.fmul(load(x), b.splat('f32xN', factor)), x);
    });
    return b.sdiv(wide, b.sext(last, 'i64'));
  },
);

const mix = define(module, 'mix', { params: [Pair], result: Pair, export: true }, (b, pair) => {
  // A frame of many pages, which Windows must be asked for one at a time.
  const room = b.stackSlot(array('i8', 100_000));
  b.memcpy(room, b.loadField(Pair, pair, 'data'), 4);
  const length = b.sitofp(b.call(strlen, [room]), 'f64');
  b.storeField(b.call(pow, [b.loadField(Pair, pair, 'x'), length]), Pair, pair, 'x');
  b.store(b.add(b.load('i32', b.addr(calls)), b.call(ask, [pair, 0.5])), b.addr(calls));
  b.storeField(b.sext(b.load('i32', b.addr(calls)), 'i64'), Pair, pair, 'n');
  b.storeField(0, Pair, pair, 'data');
  return pair;
});

// Each round's code is likely to lie where the last one's did.
for (let round = 1; round <= 3; round++) {
  const imports = {
    ask({ x, n }: { x: number; n: bigint }, half: number): number {
      if (n < 0n) throw new RangeError('negative');
      return round * x * half;
    },
  };
  const program = jit(module, { imports, optimize: round === 2 ? 'none' : 'speed' });
  const [scaled, mixed] = [program.get(scale), program.get(mix)];
  const numbers = Float32Array.from({ length: 21 }, (_, index) => index);
  deepStrictEqual(scaled(3, numbers, 20, 2n ** 60n, 0, -2), -(2n ** 59n));
  deepStrictEqual([...numbers.subarray(18)], [54, 57, 20]);
  const data = Buffer.from('abc\0');
  deepStrictEqual(mixed({ x: 2, n: 1, data }), { x: 8, n: BigInt(4 * round), data: 0n });
  throws(() => mixed({ x: 2, n: -1, data }), RangeError);
  program.dispose();
  throws(() => mixed({ x: 2, n: 1, data }), /disposed/);
}

// One C library serves all of these.
const files = new Module(hostTarget());
const inC = <R extends 'i32' | 'ptr'>(name: string, count: number, result: R, variadic = false) =>
  declare(files, name, { params: Array<'ptr'>(count).fill('ptr'), result, variadic });
const [fopen, fclose] = [inC('fopen', 2, 'ptr'), inC('fclose', 1, 'i32')];
const [fprintf, fscanf] = [inC('fprintf', 2, 'i32', true), inC('fscanf', 2, 'i32', true)];
const [printf, fflush] = [inC('printf', 1, 'i32', true), inC('fflush', 1, 'i32')];
const sprintf = inC('sprintf', 2, 'i32', true);
const drop = declare(files, 'drop', {});
const copy = define(files, 'copy', { params: ['ptr', 'ptr'], export: true }, (b, path, to) => {
  const [written, number] = [b.call(fopen, [path, b.string('w')]), b.stackSlot('i32')];
  b.call(fprintf, [written, b.string('%d %.1f %s'), ['i32', 42], ['f64', 1.5], b.string('end')]);
  b.call(fclose, [written]);
  const read = b.call(fopen, [path, b.string('r')]);
  b.call(fscanf, [read, b.string('%d'), number]);
  b.call(fclose, [read]);
  b.call(sprintf, [to, b.string('%d'), b.load('i32', number)]);
  b.call(printf, [b.string('printf gives %s\n'), to]);
  b.call(fflush, [0]);
});
const late = define(files, 'late', { params: ['ptr'], export: true }, (b) => {
  b.call(drop, []);
  b.trap();
});
const lent = new Uint8Array(3);
const transfer = (): unknown => structuredClone(lent, { transfer: [lent.buffer] });
const program = jit(files, { imports: { drop: transfer } });
const folder = mkdtempSync(join(tmpdir(), 'swage-'));
program.get(copy)(Buffer.from(`${join(folder, 'text')}\0`), lent);
deepStrictEqual(readFileSync(join(folder, 'text'), 'utf8'), '42 1.5 end');
deepStrictEqual(Buffer.from(lent).toString(), '42\0');
rmSync(folder, { recursive: true });
// The code does not run on once its array has gone.
throws(() => program.get(late)(lent), /detached/);

console.log(`${hostTriple()} passes, with ${hostFeatures().join(' ')}`);
