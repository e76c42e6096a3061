import { hasBytes } from '../../isa/arguments.js';
import { fail } from '../support/diagnostics.js';

export function checkView<View extends ArrayBufferView>(view: View): View {
  if (ArrayBuffer.isView(view) && hasBytes(view)) return view;
  const cause = ArrayBuffer.isView(view)
    ? "the array's buffer is detached, or has shrunk past it"
    : 'this is no typed array or DataView';
  return fail('bad-argument', `${cause}; pass a view of memory that exists`);
}

/** The arrays whose addresses one call has. JavaScript can take their memory away meanwhile. */
export class Loan {
  readonly arrays: ArrayBufferView[] = [];
  /** What each had when it was lent. One that follows its buffer's length may grow. */
  readonly sizes: number[] = [];

  add(array: ArrayBufferView): void {
    this.arrays.push(array);
    this.sizes.push(array.byteLength);
  }

  get isIntact(): boolean {
    return this.arrays.every((array, at) => hasBytes(array) && array.byteLength >= this.sizes[at]);
  }

  check(callee: string): void {
    if (this.isIntact) return;
    const cause = `an array that @${callee} was given was detached or shrunk during the call`;
    fail('bad-argument', `${cause}; transfer, resize or grow its buffer only between calls`);
  }
}
