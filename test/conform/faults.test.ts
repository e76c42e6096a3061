/** Each test breaks the compiler, or the C side, in one way, and the suite must say how. */
import { afterEach, expect, test, vi } from 'vitest';
import { CONVENTIONS } from '../../abi/place.js';
import { Placer } from '../../abi/placer.js';
import { resolveTarget } from '../../isa/target.js';
import { Sender } from '../../src/codegen/calls/send.js';
import { Frame } from '../../src/codegen/frame.js';
import { Allocation } from '../../src/codegen/regalloc/allocation.js';
import { conform } from '../../src/conform/index.js';
import { Type } from '../../src/ir/types.js';
import { X86_64_BACKEND } from '../../src/targets/x86_64/backend.js';

afterEach(() => {
  vi.restoreAllMocks();
});

const LINUX = 'x86_64-linux-gnu';

/** The shrunk failure against the last peer. */
function failure(signature: string, triple = LINUX, compilers: string[] = []) {
  const targets = [resolveTarget({ triple })];
  return conform({ targets, compilers, signatures: [signature] }).at(-1)?.minimal;
}

/** Replaces a method with one that is given the original. */
function wrap(owner, name: string, replacement) {
  const original = owner[name];
  vi.spyOn(owner, name).mockImplementation(function (...args) {
    return replacement.call(this, original.bind(this), ...args);
  });
}

test('a wrong register, even if both sides agree on it', () => {
  const target = resolveTarget({ triple: LINUX });
  const { registers } = X86_64_BACKEND(target, target.features);
  wrap(registers, 'fromAbi', (fromAbi, register) =>
    fromAbi(register.name === 'rdx' ? { ...register, number: 10 } : register),
  );
  expect(failure('(f64, struct { i64, [2 x f32] }, i16 sext, ptr, i64) -> f32')).toEqual({
    signature: '(i32, i32, i32)',
    message: "Swage's caller did not put argument 3 in rdx",
  });
});

test.each([LINUX, 'aarch64-linux-gnu', 'armv7-linux-gnueabihf', 'riscv64-linux-gnu'])(
  'a clobbered callee-saved register on %s',
  (triple) => {
    wrap(Allocation.prototype, 'mustSave', function (mustSave, register) {
      return this.fn.registers.registers[register].bank === 0
        ? mustSave(register) && register !== 3
        : false;
    });
    expect(failure('()', triple)?.message).toMatch(/^Swage's calle[er] clobbered (rbx|d8|fs0)$/);
  },
);

test('a misaligned stack', () => {
  wrap(Frame.prototype, 'layOut', (layOut, saved, height) => layOut(saved + 8, height));
  expect(failure('(i32) -> i32')?.message).toBe(
    "Swage's caller called with a stack not aligned to 16",
  );
});

test.each([
  [LINUX, '(i8 sext)', 'caller did not extend argument 1 to 32 bits in rdi'],
  ['riscv64-linux-gnu', '() -> i16 sext', 'callee did not extend result 1 to 64 bits in a0'],
])('a missing extension on %s', (triple, signature, message) => {
  wrap(Sender.prototype, 'extended', (extended, param, value, placement) =>
    extended(param, value, { ...placement, extend: undefined }),
  );
  expect(failure(signature, triple)?.message).toBe(`Swage's ${message}`);
});

test('an extension that abi/ has forgotten, and on which clang relies', () => {
  wrap(Placer.prototype, 'widened', (_, placement) => placement);
  expect(failure('(i8 zext)')).toBeUndefined();
  expect(failure('(i8 zext)', LINUX, ['clang-19'])?.message).toBe(
    "clang-19's callee misread argument 1",
  );
});

test("a callee that writes past its result, into its caller's memory", () => {
  wrap(Sender.prototype, 'results', function (results, placed, values, pointer) {
    const { b } = this;
    if (pointer) b.store(b.int(Type.I64, 0), b.offset(pointer, 17));
    return results(placed, values, pointer);
  });
  expect(failure('() -> struct { [17 x i8] }')?.message).toBe(
    "Swage's callee wrote to its caller's memory",
  );
});

test('a wrong rule in abi/, which only a C compiler can show', () => {
  const bank = CONVENTIONS.sysv64.arguments;
  const tooFew = bank.float.slice(0, 4);
  vi.spyOn(bank, 'float', 'get').mockReturnValue(tooFew);
  const signature = '(f64, f64, f64, f64, f64)';
  expect(failure(signature)).toBeUndefined();
  expect(failure(signature, LINUX, ['clang-19'])?.message).toBe(
    "clang-19's callee misread argument 5",
  );
});

test.each([
  ['-mabi=ms', '(i32)', /gcc.*(misread argument 1|invalid memory)/],
  [
    '-ffixed-rax -ffixed-rcx -ffixed-r10 -ffixed-r11 -fcall-used-rbx',
    '(i64, i64, i64, i64, i64, i64)',
    /clobbered rbx/,
  ],
])('a C compiler with %s', (flags, signature, message) => {
  expect(failure(signature, LINUX, [`gcc ${flags}`])?.message).toMatch(message);
});
