import { type Builder, define, Module, type Value, type ValueId } from 'swage';
import { hostTarget, jit } from 'swage/run';
import { Op } from '../../src/ir/op.js';
import type { Comparison } from '../report.js';
import { ELEMENT_BYTES, KERNELS, type Kernel, type Steps } from './kernels.js';
import { encodeKernel } from './webassembly.js';

/** Runs in a process of its own, with V8's flags, and prints what it measures as JSON. */

/** Node's types leave it to those of browsers. */
declare const WebAssembly: {
  Memory: new (limits: { initial: number }) => { readonly buffer: ArrayBuffer };
  Module: new (bytes: Uint8Array) => object;
  Instance: new (
    module: object,
    imports: object,
  ) => { exports: { run(array: number, count: number): void } };
};

const WARM_ROUNDS = 3000;
const ROUNDS = 500;
const COUNT = 4;
const BYTES = 256;

function stepsOf(b: Builder, { kind }: Kernel, address: Value<'ptr'>): Steps<Value> {
  return {
    load: (ahead) => b.load(kind, ahead ? b.ptradd(address, ahead * ELEMENT_BYTES[kind]) : address),
    store: (value) => b.store(value, address),
    apply: (operation, x, y) => (b[operation] as (x: Value, y: Value | number) => Value)(x, y),
    choose(x, limit, ifLess, otherwise) {
      const chosen = b.variable(kind, 0);
      b.if(
        b.icmp('slt', x, limit),
        () => chosen.set(ifLess()),
        () => chosen.set(otherwise()),
      );
      return chosen.get();
    },
  };
}

const memory = new WebAssembly.Memory({ initial: 1 });
const theirs = new Uint8Array(memory.buffer, 0, BYTES);
const ours = new Uint8Array(BYTES);

function withSwage(kernel: Kernel, salt: number): [seconds: number, instructions: number] {
  const start = performance.now();
  const module = new Module(hostTarget());
  const run = define(module, 'run', { params: ['ptr', 'isize'], export: true }, (b, array, count) =>
    b.for(0, count, (index) => {
      kernel.body(stepsOf(b, kernel, b.element(kernel.kind, array, index)), salt);
    }),
  );
  const program = jit(module);
  program.get(run)(ours, COUNT);
  const seconds = (performance.now() - start) / 1000;
  program.dispose();

  let instructions = 0;
  for (let node = 1 as ValueId; run.body && node < run.body.valueCount; node++) {
    if (run.body.block(node) >= 0 && run.body.op(node) !== Op.Param) instructions++;
  }
  return [seconds, instructions];
}

/** Making the bytes is not counted, though a front end would have to. */
function withV8(kernel: Kernel, salt: number): number {
  const bytes = encodeKernel(kernel, salt);
  const start = performance.now();
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), { host: { memory } });
  exports.run(0, COUNT);
  return (performance.now() - start) / 1000;
}

function median(times: readonly number[]): number {
  return times.toSorted((a, b) => a - b)[times.length >> 1];
}

let salt = 0;
function measure(kernel: Kernel, rounds: number): Comparison {
  const input = new Uint8Array(
    Float32Array.from({ length: BYTES / 4 }, (_, at) => Math.sin(at + 1)).buffer,
  );
  const [ourTimes, theirTimes]: number[][] = [[], []];
  let size = 0;
  for (let round = 0; round < rounds; round++) {
    for (const array of [ours, theirs]) array.set(input);
    [ourTimes[round], size] = withSwage(kernel, ++salt);
    theirTimes[round] = withV8(kernel, salt);
    if (Buffer.compare(ours, theirs) !== 0 || Buffer.compare(ours, input) === 0) {
      throw new Error(`${kernel.name} gives a wrong result`);
    }
  }
  const name = `${kernel.name}, ${size} instructions`;
  return { name, ours: median(ourTimes), peer: median(theirTimes) };
}

const kernels = KERNELS.filter(({ name }) => new RegExp(process.argv[2] ?? '').test(name));
for (let turn = 0; turn < WARM_ROUNDS / kernels.length / 10; turn++) {
  for (const kernel of kernels) measure(kernel, 10);
}
console.log(JSON.stringify(kernels.map((kernel) => measure(kernel, ROUNDS))));
