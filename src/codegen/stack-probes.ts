/**
 * A guard page is always hit, because no two neighbouring touches of the stack are over a page apart.
 * The stack pointer never passes its goal, where an interrupt could overwrite other memory.
 *
 * A call on x86-64 touches the stack by itself. Elsewhere it does not, so a function leaves at most
 * `MAX_UNTOUCHED` bytes untouched at a call, and counts on no more from its caller. That is the
 * figure that GCC and LLVM keep to on AArch64.
 */

export const PAGE = 4096;
const MAX_UNTOUCHED = 1024;

/** With what a caller has left and a variadic function's register area, it is within a page. */
export const PROBE_STEP = 2032;

export const enum Probing {
  None,
  /** The stack pointer moves at once, and then its new place is touched. */
  Once,
  /** It moves by `PROBE_STEP` while more than that is left, then by the rest. Each is touched. */
  Loop,
}

/** For a frame that takes at most `bytes`, on a machine with a link register. */
export function probingFor(bytes: number): Probing {
  if (bytes <= MAX_UNTOUCHED) return Probing.None;
  return bytes <= PAGE - MAX_UNTOUCHED ? Probing.Once : Probing.Loop;
}
