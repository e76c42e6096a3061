import { Type } from '../../ir/types.js';
import { lazy } from '../../support/lazy.js';
import { koffi } from '../host/ffi.js';
import { hostTarget } from '../host/host.js';
import { gateState, NativeExecutor } from '../host/native-executor.js';
import { callAt, compileStub, signatureOf } from '../host/stubs.js';
import type { Loan } from '../loan.js';

/**
 * Once a callback has detached an array, the code must not run on with its address. So a call that
 * lends arrays starts with a `setjmp`, to which the gate jumps after such a callback.
 */

/** More than any host's `jmp_buf`, and as aligned as Windows needs. */
const JUMP_BUFFER = { size: 1024, align: 16 };

const enter = lazy((): ((thunk: bigint, frame: Uint8Array, found: BigUint64Array) => void) => {
  const executor = new NativeExecutor();
  const code = compileStub(hostTarget(), signatureOf([Type.Ptr, Type.Ptr, Type.Ptr]), (b) => {
    const [thunk, frame, found] = b.params;
    const buffer = b.stackSlot(JUMP_BUFFER.size, JUMP_BUFFER.align);
    b.store(buffer, found);
    // With a null frame, Windows' `longjmp` unwinds nothing. Other systems take no such argument.
    const args = [buffer, b.int(Type.Ptr, 0)];
    const returned = callAt(b, executor.jumpFunction('setjmp'), args, Type.I32);
    b.if(b.icmp('eq', returned, b.int(Type.I32, 0)), () => {
      b.callIndirect(signatureOf([Type.Ptr]), thunk, [frame]);
    });
    b.ret();
  });
  const { decode, proto } = koffi();
  return decode(executor.install(code), proto('void', ['void *', 'void *', 'void *']));
});

export function callAbandonably(thunk: bigint, frame: Uint8Array, loan: Loan): void {
  const found = new BigUint64Array(1);
  gateState.exit = () => (loan.isIntact ? 0n : found[0]);
  try {
    enter()(thunk, frame, found);
  } finally {
    gateState.exit = undefined;
  }
}
