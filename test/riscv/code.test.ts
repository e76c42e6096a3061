import { describe, expect, test } from 'vitest';
import { resolveTarget, type TargetOptions } from '../../isa/target.js';
import { parse } from '../../src/ir/text/parser.js';
import { listing } from '../../src/object/listing.js';
import { compile } from '../../src/pipeline/compile.js';
import { load } from '../../src/run/index.js';
import { checkRuns, FILETESTS, parseFiletest } from '../filetests/filetest.js';
import { randomBits } from '../operations/values.js';

const RV64 = { triple: 'riscv64-linux-gnu' };
const RV32 = { triple: 'riscv32-none-elf' };
const ZDINX = { ...RV32, features: '+zdinx' };
const WIDTHS = [RV64, { ...RV32, features: '-c' }];

async function instructions(text: string, target: TargetOptions) {
  const listed = await listing(compile(parse(text, resolveTarget(target))));
  return listed.match(/(?<=^ {2}\w{4,} {2}.{31}).*/gm) ?? [];
}

/** What `@f` gives for each list of arguments. */
function results(text: string, target: TargetOptions, ...calls: (number | bigint)[][]) {
  const program = load(parse(text, resolveTarget(target)), { check: true });
  try {
    return calls.map((args) => program.call('f', ...args));
  } finally {
    program.dispose();
  }
}

function func(signature: string, ...lines: string[]) {
  return `export func @f${signature} {\nentry:\n${lines.join('\n')}\n}\n`;
}

describe.each([
  { name: 'singles but no doubles', ...RV32, features: '+f', abi: 'ilp32f' },
  { name: 'doubles that lp64f does not save', ...RV64, abi: 'lp64f' },
  { name: 'an FPU under an integer ABI', ...RV32, features: '+d,+unaligned-scalar-mem' },
  { name: 'pairs among sixteen registers', ...RV32, features: '+e,+zdinx', abi: 'ilp32e' },
])('$name', (target) => {
  const floatFiles = FILETESTS.filter((file) => /aggregates|floats|stack|variadics/.test(file));
  test.each(floatFiles)('%s', (file) => {
    const module = parseFiletest(file, target);
    checkRuns(file, module, load(module, { check: true }));
  });
});

test('Unicorn is not given what it gets wrong', () => {
  const text = func('(%x: f64) -> f64', '%r = fminnum f64 %x, 1.0', 'ret %r');
  const module = parse(text, resolveTarget(RV64));
  expect(() => load(module, { engine: 'unicorn' })).toThrow('wrong results for the fminnum in @f');
});

test('an unsigned 32-bit argument is sign-extended on RV64', () => {
  // Called through another signature, the callee sees the whole register.
  const text = `sig Narrow = (i32 zext) -> i64
    export func @whole(%x: i64) -> i64 {\nentry:\nret %x\n}
    data @pointer = { ptr @whole }
    ${func(
      '(%x: i64) -> i64',
      '%at = addr @pointer',
      '%callee = load ptr %at volatile',
      '%low = trunc i64 %x to i32',
      '%seen = call_indirect Narrow %callee(%low)',
      'ret %seen',
    )}`;
  expect(results(text, RV64, [0x80000000n], [0x1_7fffffffn])).toEqual([-0x80000000n, 0x7fffffffn]);
});

test.each([2040, 2044, 2048, -2052])('a Zdinx pair at offset %i keeps both halves', (offset) => {
  const text = `mut data @area align(8) = { zero 8192 }
    func @double(%p: ptr) inline(never) {
    entry:
      %at = ptradd %p, ${offset}
      %x = load f64 %at align(4)
      %twice = fadd f64 %x, %x
      store f64 %twice, %at align(4)
      ret
    }
    ${func(
      '(%x: f64) -> f64',
      '%area = addr @area',
      '%middle = ptradd %area, 4096',
      `%at = ptradd %middle, ${offset}`,
      'store f64 %x, %at align(4)',
      'call @double(%middle)',
      '%y = load f64 %at align(4)',
      'ret %y',
    )}`;
  expect(results(text, ZDINX, [Math.PI])).toEqual([2 * Math.PI]);
});

describe.each(WIDTHS)('$triple', (target) => {
  const stores = (count: number) => 'store i32 %x, %cell volatile\n'.repeat(count);
  const withCell = (text: string) => `mut data @cell = { i32 0, zero 65536 }\n${text}`;
  const sizeOf = (text: string) => compile(parse(text, resolveTarget(target))).sections[0].size;

  test.each([256, 4096, 32768])('a bit test skips over %i bytes', (bytes) => {
    const text = withCell(
      func(
        '(%x: i32) -> i32',
        '%cell = addr @cell',
        '%bit = and i32 %x, 0x10000',
        '%clear = icmp eq i32 %bit, 0',
        'branch %clear, done, long',
        `long:\n${stores(bytes / 2)}jump done`,
        'done:\n%seen = load i32 %cell\nret %seen',
      ),
    );
    expect(sizeOf(text)).toBeGreaterThan(bytes);
    expect(results(text, target, [5], [0x10005], [7])).toEqual([0, 0x10005, 0x10005]);
  });

  test('a loop has a body of over 1 MiB', () => {
    // Past 12 bits, each access to the frame takes three instructions.
    const text = func(
      '(%rounds: i32) -> i32',
      '%slot = stack_slot 1000000 align(4)',
      '%cell = ptradd %slot, 999996',
      'jump loop(0)',
      `loop(%x: i32):\n${stores(106_000)}%next = add i32 %x, 1`,
      '%more = icmp ult i32 %next, %rounds',
      'branch %more, loop(%next), done',
      'done:\n%seen = load i32 %cell volatile\nret %seen',
    );
    const program = load(parse(text, resolveTarget(target)));
    expect(program.call('f', 3)).toBe(2);
    program.dispose();
    expect(sizeOf(text)).toBeGreaterThan(1 << 20);
  });

  test('twelve arguments and a 64-byte aligned local, at several depths', () => {
    const numbers = Array.from({ length: 12 }, (_, index) => index);
    const text = `func @inner(${numbers.map((n) => `%a${n}: i32`)}) -> i32 inline(never) {
      entry:
        %slot = stack_slot 64 align(64)
        store ptr %slot, %slot volatile
        %s0 = load i32 %slot volatile
        %t0 = and i32 %s0, 63
        ${numbers.map((n) => `%m${n} = mul i32 %t${n}, 3\n%t${n + 1} = add i32 %m${n}, %a${n}`).join('\n')}
        ret %t12
      }
      ${func(
        '(%depth: isize) -> i32',
        '%gap = stack_alloc %depth',
        `%r = call @inner(${numbers.map((n) => n + 1)})`,
        'ret %r',
      )}`;
    const expected = numbers.reduce((sum, n) => 3 * sum + n + 1, 0);
    const depths = [0, 16, 32, 48, 5000];
    const calls = depths.map((depth) => [target === RV64 ? BigInt(depth) : depth]);
    expect(results(text, target, ...calls)).toEqual(depths.map(() => expected));
  });

  test('a large frame is probed in a loop, a middling one once, and a small one not at all', async () => {
    const frame = (size: number) =>
      instructions(
        func('()', `%slot = stack_slot ${size} align(4)`, 'store i32 0, %slot volatile', 'ret'),
        target,
      );
    expect((await frame(40960)).join('\n')).toMatch(/addi sp, sp, -2032\nlb zero, 0\(sp\)\nbltu/);
    const probes = async (size: number) =>
      (await frame(size)).filter((line) => /^(lb |b)/.test(line));
    expect(await probes(2000)).toEqual(['lb zero, 0(sp)']);
    expect(await probes(1000)).toEqual([]);
  });
});

test.each(['', '+b'])('64-bit constants of every shape are right, with [%s]', (features) => {
  const random = randomBits(7);
  const shapes = Array.from({ length: 64 }, (_, shift) => {
    const [bit, far] = [1n << BigInt(shift), 1n << random(6)];
    const fields = [12, 20, 32, 44].map((width) => random(width) * bit);
    return [
      bit,
      bit - 1n,
      bit | far,
      bit + 0x800n,
      bit - 0x801n,
      ...fields,
      ...fields.map((f) => f - 1n),
    ];
  });
  const values = shapes.flat().flatMap((value) => [value, ~value].map((v) => BigInt.asIntN(64, v)));
  const lines = values.map(
    (value, at) => `%p${at} = ptradd %p, ${8 * at}\nstore i64 ${value}, %p${at}`,
  );
  const program = load(
    parse(func('(%p: ptr)', ...lines, 'ret'), resolveTarget({ ...RV64, features })),
  );
  const area = program.allocate(8 * values.length);
  program.call('f', area);
  expect([...new BigInt64Array(program.read(area, 8 * values.length).slice().buffer)]).toEqual(
    values,
  );
  program.dispose();
});

/** Each is as long as what llc-19 makes of the same function. */
test.each([
  [
    '',
    '(%a: i32 sext, %b: i32 sext) -> i64',
    '%s = add i32 %a, %b; %r = sext i32 %s to i64',
    'addw',
  ],
  ['', '(%a: i64, %b: i64) -> i32', '%s = mul i64 %a, %b; %r = trunc i64 %s to i32', 'mulw'],
  ['', '(%a: i32, %b: i32) -> i32', '%r = shl i32 %a, %b', 'sllw'],
  ['', '(%p: ptr) -> i64', '%x = load i32 %p; %r = zext i32 %x to i64', 'lwu'],
  ['', '(%p: ptr) -> i64', '%x = load i16 %p; %r = sext i16 %x to i64', 'lh'],
  ['', '(%a: i32 sext) -> i64', '%s = lshr i32 %a, 1; %r = zext i32 %s to i64', 'srliw'],
  ['', '(%a: i32 sext) -> i64', '%z = zext i32 %a to i64; %r = shl i64 %z, 2', 'slli srli'],
  ['', '(%a: i64) -> i64', '%s = lshr i64 %a, 20; %r = and i64 %s, 0xfffff', 'slli srli'],
  [
    '',
    '(%a: i32, %b: i32) -> i64',
    '%x = zext i32 %a to i64; %y = zext i32 %b to i64; %r = mul i64 %x, %y',
    'slli slli mulhu',
  ],
  ['', '(%p: ptr) -> i32', '%x = load i64 %p; %r = trunc i64 %x to i32', 'lw'],
  ['', '() -> i64', '%r = add i64 0xffffffff, 0', 'li srli'],
  [
    '+zba',
    '(%p: ptr, %a: i32) -> ptr',
    '%z = zext i32 %a to i64; %s = shl i64 %z, 3; %r = ptradd %p, %s',
    'sh3add.uw',
  ],
  ['+zba', '(%a: i64) -> i64', '%r = mul i64 %a, 5', 'sh2add'],
  ['+zbb', '(%a: i64, %b: i64) -> i64', '%n = not i64 %b; %r = and i64 %a, %n', 'andn'],
  ['+zbs', '(%a: i64, %b: i64) -> i64', '%m = shl i64 1, %b; %r = or i64 %a, %m', 'bset'],
])('[%s] %s: %s', async (features, signature, body, expected) => {
  const listed = await instructions(func(signature, ...body.split('; '), 'ret %r'), {
    ...RV64,
    features,
  });
  expect(listed.map((line) => line.split(' ')[0]).join(' ')).toBe(`${expected} ret`);
});
