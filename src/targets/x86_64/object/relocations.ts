import type { RelocationKind } from '../../../object/machine-code.js';
import {
  absolute32,
  applyAbsolute64,
  applyRelative32,
  threadRelocation,
} from '../../../object/word-relocations.js';

/** System V AMD64 psABI, section 4.4. */

export const X86_64_RELOCATIONS = {
  abs64: { name: 'R_X86_64_64', elfType: 1, via: 'symbol', apply: applyAbsolute64 },
  abs32: absolute32('R_X86_64_32', 10),
  pc32: { name: 'R_X86_64_PC32', elfType: 2, via: 'symbol', apply: applyRelative32 },
  plt32: { name: 'R_X86_64_PLT32', elfType: 4, via: 'call', apply: applyRelative32 },
  /** For a `call` or `jmp` through the entry. */
  gotBranch: { name: 'R_X86_64_GOTPCRELX', elfType: 41, via: 'got', apply: applyRelative32 },
  /** For `mov reg, [rip + entry]` with a REX prefix, which a linker may turn into `lea`. */
  gotpcrelx: { name: 'R_X86_64_REX_GOTPCRELX', elfType: 42, via: 'got', apply: applyRelative32 },
  threadLookup: threadRelocation('R_X86_64_TLSGD', 19),
  threadLoaded: threadRelocation('R_X86_64_GOTTPOFF', 22),
  threadFixed: threadRelocation('R_X86_64_TPOFF32', 23),
} as const satisfies Record<string, RelocationKind>;
