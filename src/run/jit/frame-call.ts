import type { FunctionItem } from '../../ir/items.js';
import type { Module } from '../../ir/module.js';
import type { Caller } from '../base-program.js';
import { aftermath } from '../callbacks.js';
import { koffi } from '../host/ffi.js';
import { Loan } from '../loan.js';
import { CallShapes, Packing, type ParameterShape, type Pin } from '../shapes.js';
import type { Slot, Thunk } from '../thunks.js';
import { callAbandonably } from './abandon.js';
import type { NativeProgram } from './native-program.js';

/**
 * Calls a function of any signature through its thunk. Structs lie behind the thunk's slots, in one
 * frame for all calls: a thunk has read its arguments before a callback can call it again.
 */
export function frameCall(
  program: NativeProgram,
  module: Module,
  item: FunctionItem,
  thunk: Thunk,
): Caller {
  const { address: addressOf } = koffi();
  const shapes = new CallShapes(module, item);
  const packing = new Packing(thunk.frameBytes);
  const place = (list: readonly ParameterShape[], slots: readonly Slot[]): number[] =>
    list.map((shape, index) => (shape.align ? packing.add(shape) : slots[index].offset));
  const paramsAt = place(shapes.params, thunk.params);
  const resultsAt = place(shapes.results, thunk.results);

  // The bytes of an `ArrayBuffer` never move.
  const buffer = new ArrayBuffer(packing.size + packing.align);
  const skew = -addressOf(buffer) & BigInt(packing.align - 1);
  const base = addressOf(buffer) + skew;
  const frame = new Uint8Array(buffer, Number(skew));
  const view = new DataView(buffer, Number(skew));
  view.setBigUint64(0, program.addressOf(item.name), true);
  const offsets = [...paramsAt, ...resultsAt];
  for (const [index, { offset }] of [...thunk.params, ...thunk.results].entries()) {
    if (offsets[index] !== offset) view.setBigUint64(offset, base + BigInt(offsets[index]), true);
  }
  const run = program.entryOf(thunk, frame);
  const hasRecords = shapes.params.some(({ align }) => align);
  const entry = program.callsBack ? program.addressOfThunk(thunk) : undefined;

  /** It also keeps from the collector the arrays whose addresses the code has. */
  let lent: Loan | undefined;
  const pin: Pin = (array) => {
    lent ??= new Loan();
    lent.add(array);
    return addressOf(array);
  };
  return (...args) => {
    const outer = lent;
    lent = undefined;
    try {
      shapes.writeArguments(view, paramsAt, args, pin);
      program.checkLive();
      runWith(lent);
    } finally {
      lent = outer;
    }
    return shapes.readResults(view, resultsAt);
  };

  function runWith(loan: Loan | undefined): void {
    // A getter in a struct may have detached an earlier argument.
    if (hasRecords) loan?.check(item.name);
    if (loan && entry) callAbandonably(entry, frame, loan);
    else run();
    if (aftermath.isDue) aftermath.settle();
    if (entry) loan?.check(item.name);
  }
}
