import { describe, expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { parse } from '../../src/ir/text/parser.js';
import { printItems } from '../../src/ir/text/printer.js';
import { verify } from '../../src/ir/verifier.js';
import { readLlvm } from '../../src/llvm/reader.js';
import { compile, optimizeModule } from '../../src/pipeline/compile.js';
import { load } from '../../src/run/index.js';
import { swage } from '../cli/support.js';

/** `|` stands for a new line. */
const moduleOf = (text: string, triple = 'x86_64-linux-gnu') =>
  parse(text.replaceAll('|', '\n'), resolveTarget({ triple }));

function build(text: string, options = {}, triple?: string) {
  const told = [];
  const tell = ({ code, message }) => told.push(`${code}: ${message}`);
  const reporters = { onRemark: tell, onWarning: tell };
  const { symbols, sections } = compile(moduleOf(text, triple), {
    ...options,
    ...reporters,
    check: true,
  });
  return { told, names: symbols.map(({ name }) => name).sort(), bytes: sections[0].size };
}

/** `cost` instructions that no pass can remove, from `%v0` to `%r`. */
const chain = (cost: number) =>
  Array.from(
    { length: cost },
    (_, at) => `%${at + 1 < cost ? `v${at + 1}` : 'r'} = mul i32 %v${at}, %v0`,
  ).join('|');
const callee = (attributes: string, cost = 1, name = 'g') =>
  `func @${name}(%v0: i32) -> i32 ${attributes} { | entry: | ${chain(cost)} | ret %r | } |`;
const caller = (attributes = '', call = 'call @g(%x)', name = 'f') =>
  `export func @${name}(%x: i32) -> i32 ${attributes} { | entry: | %y = ${call} | ret %y | } |`;

describe('a call of @g', () => {
  // biome-ignore format: one row to a case
  test.each([
    ['that is small', `export ${callee('', 30)}${caller()}`, {}],
    ['that is large and used once', callee('', 500) + caller(), {}],
    ['with a hint', `export ${callee('inline(hint)', 100)}${caller()}`, {}],
    ['that is inline(always), at -O0',
      callee('inline(always)', 500) + caller(), { optimize: 'none' }],
    ['that is inline(must), at -O0', callee('inline(must)') + caller(), { optimize: 'none' }],
    ['that says inline(always) itself',
      callee('inline(rarely)', 500) + caller('', 'call inline(always) @g(%x)'), {}],
    ['that is inline(rarely), on a literal',
      callee('inline(rarely)', 9) + caller('', 'call @g(3)'), {}],
    ['that has the features',
      callee('features(avx) inline(always)') + caller('features(avx2)'), {}],
    ['with optimize(speed), at -O0',
      callee('optimize(speed)') + caller('optimize(speed)'), { optimize: 'none' }],
  ])('%s is inlined', (_, text, options) => {
    expect(build(text, options).told).toEqual(['inlined: @g is inlined into @f']);
  });

  // biome-ignore format: one row to a case
  test.each([
    [`export ${callee('', 60)}${caller()}`, 'it costs 60'],
    [`export ${callee('', 9)}${caller('optimize(size)')}`, 'it costs 9'],
    [callee('cold', 9) + caller(), 'it costs 9'],
    [callee('inline(never)') + caller(), 'it is inline(never)'],
    [callee('inline(always)') + caller('', 'call inline(never) @g(%x)'), 'the call is inline(never)'],
    [callee('inline(rarely)', 9) + caller(), 'it is inline(rarely)'],
    [callee('optimize(none)') + caller(), 'optimisation is off'],
    [callee('section(".ram")') + caller(), 'it is in another section'],
    [`export ${callee('linkage(weak)')}${caller()}`, 'it is weak'],
    [callee('force_features(avx2) inline(always)') + caller('features(avx)'), 'it needs the features avx2'],
  ])('%# is left: %s', (text, reason) => {
    const expected = `not-inlined: @g is not inlined into @f: ${reason}`;
    expect(build(text).told).toEqual([expect.stringContaining(expected)]);
  });

  test('crosses no explicit difference of instruction set', () => {
    const told = (own: string) =>
      build(callee('isa(t32) inline(always)') + caller(own), {}, 'armv7-none-eabi').told[0];
    expect(told('isa(t32)')).toMatch(/^inlined/);
    expect([told('isa(a32)'), told('')]).toEqual(
      Array(2).fill(expect.stringContaining('isa(t32)')),
    );
  });
});

describe.each(['none', 'speed'])('at level %s', (optimize) => {
  const FAILURES = [
    ['features', callee('force_features(avx) MODE')],
    ['no body', 'declare func @g(i32) -> i32 MODE |'],
    ['recursive', caller('MODE', 'call @g(%x)', 'g').replace('export', '')],
  ];

  test.each(FAILURES)('must warns, with the cause (%s) and the reason', (cause, text) => {
    const { told } = build(text.replace('MODE', 'inline(must, "it is hot")') + caller(), {
      optimize,
    });
    expect(told).toContainEqual(expect.stringMatching(`^inline-must: .*@f: .*${cause}.*it is hot`));
  });

  test.each(FAILURES)('required is an error, with the cause (%s)', (cause, text) => {
    const source = text.replace('MODE', 'inline(required, "no stack")') + caller();
    const expected = new RegExp(`:\\d+:\\d+: error\\[inline-required\\].*${cause}.*no stack`);
    expect(() => build(source, { optimize })).toThrow(expected);
  });

  test('a required function is never emitted, and may find its features further out', () => {
    const relay = caller('inline(required)', 'call unchecked @g(%x)', 'relay').replace(
      'export',
      '',
    );
    const text = callee('features(avx) inline(required)') + relay;
    expect(build(text + caller('features(avx)', 'call @relay(%x)'), { optimize }).names).toEqual([
      'f',
    ]);
  });

  test('inlining that doubles at each step stops', () => {
    const step = (at: number) => `func @h${at}(%x: i32) -> i32 inline(always) { | entry:
      %y = call @h${at + 1}(%x) | %z = call @h${at + 1}(%y) | ret %z | } |`;
    const steps = Array.from({ length: 40 }, (_, at) => step(at)).join('');
    const module = moduleOf(steps + callee('', 50, 'h40') + caller('', 'call @h0(%x)'));
    const messages = [];
    const items = optimizeModule(module, {
      optimize,
      onRemark: (each) => messages.push(each.message),
    });
    expect(messages).toContainEqual(expect.stringContaining('grown too much'));
    expect(items.reduce((sum, { body }) => sum + body.valueCount, 0)).toBeLessThan(1e6);
  });

  test("an inlined callee's stack is freed, and its aggregates are its own", () => {
    const text = `type Pair = struct { i64, i64 }
      func @swap(%p: Pair, %n: isize) -> Pair inline(always) { | entry:
        %big = stack_alloc %n | store i64 1, %big volatile
        %a = load i64 %p | %second = ptradd %p, 8 | %b = load i64 %second
        store i64 %b, %p | store i64 %a, %second | ret %p | }
      export func @f(%n: isize) -> i64 { | entry:
        %p = stack_slot Pair | store i64x2 <1, 20>, %p | jump loop(0, 0)
      loop(%i: i32, %sum: i64):
        %q = call @swap(%p, %n) | %a = load i64 %p | %b = load i64 %q
        %both = add i64 %a, %b | %total = add i64 %sum, %both | %next = add i32 %i, 1
        %more = icmp ult i32 %next, 10000 | branch %more, loop(%next, %total), exit
      exit: | ret %total | }`;
    expect(load(moduleOf(text), { optimize, check: true }).call('f', 65536n)).toBe(210000n);
  });
});

test('a trampoline is inlined without its callees', () => {
  const relay = (mode: string) => caller(`inline(${mode})`, 'call @g(%x)', 'relay');
  const text = (mode: string) =>
    `export ${callee('', 30)}${relay(mode)}${caller('optimize(size)', 'call @relay(%x)')}`;
  const left = expect.stringContaining('@g is not inlined into @f');
  expect(build(text('trampoline')).told).toContainEqual(left);
  expect(build(text('always')).told).not.toContainEqual(left);
});

test('a call through a constant table is inlined, and what is left unused goes', () => {
  const text = `sig Step = (i32) -> i32 | data @table = { ptr null, ptr @g as Step }
    data @unused = { i32 1 } | data @kept used(compiler) = { ptr @other }
    ${callee('')}${callee('', 1, 'other')}${callee('', 1, 'idle')}
    export func @f(%x: i32) -> i32 { | entry: | %t = addr @table | %at = ptradd %t, 8
    %p = load ptr %at | %y = call_indirect Step %p(%x) | ret %y | }`;
  expect(build(text).names).toEqual(['f', 'kept', 'other']);
  expect(load(moduleOf(text)).call('idle', 5)).toBe(25);
});

test("a local function that only the back end's code calls stays", () => {
  const text = `func @memset(%p: ptr, %c: i32, %n: isize) -> ptr { | entry: | ret %p | }
    export func @f(%p: ptr, %n: isize) { | entry: | memset %p, 0, %n | ret | }`;
  expect(compile(moduleOf(text)).symbols.map(({ section }) => section)).toEqual([0, 0]);
});

test('a chain of calls far deeper than the stack is no trouble', () => {
  const link = (at: number) => caller('', `call @h${at + 1}(%x)`, `h${at}`).replace('export', '');
  const links = Array.from({ length: 5000 }, (_, at) => link(at)).join('');
  const text = caller('', 'call @h0(%x)') + links + callee('', 1, 'h5000');
  expect(build(text).names).toEqual(['f']);
});

test("what LLVM's inliner has left stays, unless it insists", () => {
  const names = (mark: string, advice = '') => {
    const text = `target triple = "x86_64-linux-gnu"
      define internal i32 @g(i32 %x) ${advice} { ret i32 %x }
      define i32 @f(i32 %x) ${mark} {\n%y = call i32 @g(i32 %x)\nret i32 %y\n}`;
    return compile(readLlvm(Buffer.from(text)))
      .symbols.map(({ name }) => name)
      .join();
  };
  const optimised = 'local_unnamed_addr';
  expect([names(''), names(optimised), names(optimised, 'alwaysinline')]).toEqual([
    'f',
    'g,f',
    'f',
  ]);
});

test('optimised IR is still valid', () => {
  const text = `${callee('features(avx2)')} func @relay(%x: i32) -> i32 within(@f) { | entry:
    %ok = has_feature avx2 | branch %ok, yes, no | yes: | %y = call @g(%x) | ret %y | no: | ret 0 | }
    ${caller('', 'call @relay(%x)')}`;
  const module = moduleOf(text);
  const printed = printItems(module, optimizeModule(module));
  expect(printed).toMatch(/@f.*has_feature avx2.*call unchecked @g/s);
  verify(moduleOf(printed));
});

test('the command line prints warnings, and remarks when it is asked', async () => {
  const text = `declare func @h(i32) -> i32 inline(must) | ${callee('')}${caller()}
    ${caller('', 'call @h(%x)', 'other')}`.replaceAll('|', '\n');
  const kinds = async (flags: string) =>
    (await swage(`compile - --emit ir ${flags}`, text)).errors.match(/(?<=:\d+: )\w+\[[\w-]+\]/g);
  expect(await kinds('')).toEqual(['warning[inline-must]']);
  expect(await kinds('--remarks')).toEqual(['remark[inlined]', 'warning[inline-must]']);
});
