import { define, Module } from 'swage';
import { hostTarget, jit } from 'swage/run';

/** Runs in a process of its own: the least that a user of the JIT does. */

const module = new Module(hostTarget());
const double = define(
  module,
  'double',
  { params: ['ptr', 'isize'], export: true },
  (b, at, count) =>
    b.for(0, count, (index) => {
      const place = b.element('i32', at, index);
      b.store(b.mul(b.load('i32', place), 2), place);
    }),
);
const numbers = Int32Array.of(1, 2, 3);
jit(module).get(double)(numbers, numbers.length);
if (numbers.join() !== '2,4,6') throw new Error(`the kernel gave ${numbers}`);
