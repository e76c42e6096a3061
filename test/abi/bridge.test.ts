import { expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { parse } from '../../src/ir/text/parser.js';
import { compile } from '../../src/pipeline/compile.js';
import { AddressSpace } from '../../src/run/address-space.js';
import { QEMU } from '../../src/run/engines/qemu.js';
import { UNICORN } from '../../src/run/engines/unicorn.js';

const target = resolveTarget({ triple: 'x86_64-linux-gnu' });

/** `@apply` has no AVX, and doubles the eight floats at `%p` if the CPU has. */
const source = (call: string) => `sig Twice = (f32x8) -> f32x8 features(avx)
export func @twice(%v: f32x8) -> f32x8 features(avx) inline(never) {
entry:
  %sum = fadd f32x8 %v, %v
  ret %sum
}
export mut data @pointer = { ptr @twice as Twice }

func @relay(%v: f32x8) -> f32x8 inline(always) {
entry:
  %r = call unchecked @twice(%v)
  ret %r
}

export func @apply(%p: ptr) {
entry:
  %ok = has_feature avx
  branch %ok, fast, exit
fast:
  %v = load f32x8 %p
  %at = addr @pointer
  %f = load ptr %at
  %r = ${call}(%v)
  store f32x8 %r, %p
  jump exit
exit:
  ret
}`;

// Unicorn is a CPU without AVX, on which an instruction with ymm faults.
test.each(['call @twice', 'call_indirect Twice %f', 'call @relay'])(
  '%s goes by a bridge',
  (call) => {
    for (const optimize of ['none', 'speed'] as const) {
      const code = compile(parse(source(call), target), { optimize, check: true });
      for (const [engine, factor] of [
        [QEMU, 2],
        [UNICORN, 1],
      ] as const) {
        const machine = engine.start(code, {});
        const floats = Float32Array.of(1, 2, 3, 4, 5, 6, 7, 8);
        const expected = floats.map((value) => factor * value);
        machine.entry(
          new AddressSpace(machine, [code]).addressOf('apply'),
          new Uint8Array(floats.buffer),
        )();
        machine.dispose();
        expect(floats).toEqual(expected);
      }
    }
  },
);
