import type { FunctionItem } from '../../ir/items.js';
import type { Module } from '../../ir/module.js';
import type { Caller } from '../base-program.js';
import { aftermath } from '../callbacks.js';
import type { Pin } from '../codecs.js';
import { koffi } from '../host/ffi.js';
import { Loan } from '../loan.js';
import { Marshaller } from '../marshaller.js';
import type { Thunk } from '../thunks.js';
import { callAbandonably } from './abandon.js';
import type { NativeProgram } from './native-program.js';

/**
 * Calls a function of any signature through its thunk. One frame serves all calls: a thunk has read
 * its arguments before a callback can call it again.
 */
export function frameCall(
  program: NativeProgram,
  module: Module,
  item: FunctionItem,
  thunk: Thunk,
): Caller {
  const { address: addressOf } = koffi();
  const marshaller = new Marshaller(module, item);
  const { size, align } = marshaller;

  // The bytes of an `ArrayBuffer` never move.
  const buffer = new ArrayBuffer(size + align);
  const skew = -addressOf(buffer) & BigInt(align - 1);
  const frame = new Uint8Array(buffer, Number(skew));
  const view = new DataView(buffer, Number(skew));
  view.setBigUint64(0, program.addressOf(item.name), true);
  marshaller.pointAtRecords(view, addressOf(buffer) + skew);
  const run = program.entryOf(thunk, frame);
  const hasRecords = marshaller.params.some(({ isRecord }) => isRecord);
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
      marshaller.writeArguments(view, args, pin);
      program.checkLive();
      runWith(lent);
    } finally {
      lent = outer;
    }
    return marshaller.readResults(view);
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
