import { type Declaration, declaredEffects, Effect, type Effects, Usage } from '../effects.js';
import { RAX, RBP, RBX, RCX, RDI, RDX, RSI, RSP } from './registers.js';
import type { Row } from './row.js';

/** The flags are the six of arithmetic. To write any of them is to write the flags. */
const DECLARATIONS: readonly Declaration[] = [
  [/^(mov(|zx|sxd?|be) |lea|(sar|shl|shr|ror)x|pdep|pext )/, 'w'],
  [/^(lock )?(adc|sbb|rc[lr]) /, 'u', Effect.UpdatesFlags],
  [/^(cmp|test|bt|v?u?comis.|v?ptest|vtestp.|kortest.) /, '', Effect.WritesFlags],
  [/^i?(mul|div) rm8$/, '', Effect.WritesFlags, [RAX], [RAX]],
  [/^i?mul rm/, '', Effect.WritesFlags, [RAX], [RAX, RDX]],
  [/^i?div rm/, '', Effect.WritesFlags, [RAX, RDX], [RAX, RDX]],
  [/^(imul.*imm|(bs[fr]|popcnt|[lt]zcnt|andn|bextr|bls\w+|bzhi) )/, 'w', Effect.WritesFlags],
  [
    /^(lock )?(add|or|and|sub|xor|inc|dec|neg|imul|ro[lr]|sh[lr]d?|sar|bt[src]) /,
    'u',
    Effect.WritesFlags,
  ],
  [/^(lock )?xadd/, 'uu', Effect.WritesFlags],
  [/^mulx/, 'ww', Effect.None, [RDX]],
  [/^xchg/, 'uu'],
  [/cmpxchg16b/, 'u', Effect.WritesFlags, [RAX, RBX, RCX, RDX], [RAX, RDX]],
  [/cmpxchg/, 'u', Effect.WritesFlags, [RAX], [RAX]],
  [/^cmov/, 'u', Effect.ReadsFlags],
  [/^set/, 'w', Effect.ReadsFlags],
  [/^j[^m]/, '', Effect.ReadsFlags],
  [/^(clc|stc)/, '', Effect.WritesFlags],
  [/^cmc/, '', Effect.UpdatesFlags],

  [/^(push|call) /, '', Effect.WritesMemory, [RSP], [RSP]],
  [/^pop /, 'w', Effect.ReadsMemory, [RSP], [RSP]],
  [/^ret/, '', Effect.ReadsMemory, [RSP], [RSP]],
  [/^leave/, '', Effect.ReadsMemory, [RBP], [RSP, RBP]],
  [/^(cbw|cwde|cdqe)/, '', Effect.None, [RAX], [RAX]],
  [/^(cwd|cdq|cqo)/, '', Effect.None, [RAX], [RDX]],
  [/^rep movs/, '', Effect.UpdatesMemory, [RCX, RSI, RDI], [RCX, RSI, RDI]],
  [/^rep stos/, '', Effect.WritesMemory, [RAX, RCX, RDI], [RCX, RDI]],
  [/^cpuid/, '', Effect.None, [RAX, RCX], [RAX, RBX, RCX, RDX]],
  [/^xgetbv/, '', Effect.None, [RCX], [RAX, RDX]],
  [/^rdtsc/, '', Effect.None, [], [RAX, RDX]],
  [/^(.fence|syscall)/, '', Effect.UpdatesMemory],
  [/^(jmp|prefetch|v?ldmxcsr)/, ''],

  [/^vpgather/, 'uru'],
  [/^v(fn?m|pternlog|pdp|permt2)|^mov(s[sd] x, x$|[lh]p. x|[lh]{2}ps)/, 'u'],
  [/^((sqrt|round|rcp|rsqrt|mov)s[sd]|cvts.2s[sd]) x/, 'm'],
  [/^([vk]|p?mov|cvt|sqrt|round|rcp|rsqrt|pabs|pshuf(d|.w)|phmin|pextr|extract|stmxcsr)/, 'w'],
  [/^/, 'u'],
];

/** Its bits count each operand that may be in memory as if it were. */
export function effectsOf({ signature, operands }: Row): Effects {
  const effects = declaredEffects(DECLARATIONS, signature, operands);
  const usage =
    effects.usages[
      operands.findIndex((kind) => /m(\d+|[xyz])$/.test(kind) && !/^[ix]mm/.test(kind))
    ];
  if (usage === undefined) return effects;
  const reads = usage === Usage.Write ? 0 : Effect.ReadsMemory;
  return {
    ...effects,
    bits: effects.bits | reads | (usage === Usage.Read ? 0 : Effect.WritesMemory),
  };
}
