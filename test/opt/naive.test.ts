import { expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { Loops } from '../../src/analysis/loops.js';
import type { Body } from '../../src/ir/body.js';
import { ControlFlow } from '../../src/ir/control-flow.js';
import { opName } from '../../src/ir/operations.js';
import { parse } from '../../src/ir/text/parser.js';
import { runBothBuilds, UNOPTIMISED } from '../../tools/programs/build.js';
import { csmith } from '../../tools/programs/programs.js';
import { toolchainNamed } from '../../tools/programs/toolchains.js';
import { applyPass, PASSES } from './passes.js';

/** What the optimiser leaves of naive code. `|` stands for a new line. */

const PRELUDE = `declare func @unknown(ptr) | declare func @peek(ptr) -> i32 pure
  declare func @square(i32) -> i32 const | declare func @stop() noreturn
  declare func @mark() returns_twice | declare data @outside
  mut data @counter align(4) = { i32 0 } | data @table = { i32 5, "abcd" } |`;

/** The operations that are left but for jumps and addresses, with those in loops in brackets. */
function outline(code: string) {
  const text = `${PRELUDE} func @f(%a: i32, %c: bool, %p: ptr, %q: ptr) -> i32 { | entry:
        ${code} | }`;
  const module = parse(text.replaceAll('|', '\n'), resolveTarget({ triple: 'x86_64-linux-gnu' }));
  const body: Body = applyPass(module, PASSES.optimise).item('f').body;
  const loops = new Loops(new ControlFlow(body));
  const words = loops.order.flatMap((block) => {
    const names = [];
    for (let node = body.first(block); node; node = body.next(node))
      names.push(opName(body.op(node)));
    const shown = names.filter((name) => !['jump', 'addr', 'ptradd', 'ret'].includes(name));
    return loops.headerOf[block] < 0 || shown.length === 0 ? shown : [`[${shown.join(' ')}]`];
  });
  return words.join(' ');
}

/** `for (i = 0; i < limit; i++) sum += x`, where `code` gives `%x`. */
const loop = (code: string, limit = '%a') => `jump test(0, 0)
  test(%i: i32, %sum: i32): | %more = icmp slt i32 %i, ${limit} | branch %more, body, exit
  body: | ${code} | %total = xor i32 %sum, %x | %next = add i32 %i, 1 | jump test(%next, %total)
  exit: | ret %sum`;
const STEP = 'xor add icmp branch';
const twice = (between: string, pointer = '%p') =>
  `%x = load i32 ${pointer} | ${between} | %y = load i32 ${pointer} | %r = mul i32 %x, %y | ret %r`;

// biome-ignore format: one row to a case
test.each([
  ['a slot that two arms write',
    `%s = stack_slot i32 | branch %c, yes, no | yes: | store i32 %a, %s | jump end | no:
        store i32 7, %s | jump end | end: | %r = load i32 %s | ret %r`, 'select'],
  ['a struct that is filled and copied',
    `%s = stack_slot 24 | %t = stack_slot 24 | memset %s, 0, 24 | %f = ptradd %s, 12
        store i32 %a, %f | memcpy %t, %s, 24 | %g = ptradd %t, 12 | %r = load i32 %g | ret %r`, ''],
  ['a struct that is copied in',
    `%s = stack_slot 24 | memcpy %s, %p, 24 | %f = ptradd %s, 4 | %r = load i32 %f
        ret %r`, 'load'],
  ['a union',
    `%s = stack_slot 4 | store i32 %a, %s | %b = ptradd %s, 1 | %x = load i8 %b
        %r = sext i8 %x to i32 | ret %r`, 'lshr trunc sext'],
  ['a slot whose address is in another',
    `%s = stack_slot 4 | %t = stack_slot 8 | store ptr %s, %t | %u = load ptr %t
        store i32 %a, %u | %r = load i32 %s | ret %r`, ''],
  ['a slot that escapes',
    `%s = stack_slot 4 | store i32 %a, %s | call @unknown(%s) | %r = load i32 %s
        ret %r`, 'stack_slot store call load'],
  ['a volatile slot',
    `%s = stack_slot 4 | store i32 %a, %s volatile | %r = load i32 %s volatile
        ret %r`, 'stack_slot store load'],
  ['a slot across setjmp',
    `%s = stack_slot 4 | store i32 %a, %s | call @mark() | %r = load i32 %s
        ret %r`, 'stack_slot store call load'],
  ['a constant around a loop',
    `jump top(1) | top(%k: i32): | %one = icmp eq i32 %k, 1 | branch %one, same, other | other:
        call @unknown(%p) | jump top(2) | same: | %m = mul i32 %k, %k | branch %c, top(%m), exit
        exit: | ret %m`, '[branch]'],
  ['a flag that decides a branch',
    `branch %c, work, test(0) | work: | call @unknown(%p) | jump test(1) | test(%k: i32):
        switch i32 %k, no [1: yes] | yes: | ret 1 | no: | ret %a`, 'branch call'],
  ['a condition that is tested again',
    `branch %c, again, no | again: | call @unknown(%p) | branch %c, yes, no | yes: | ret 1 | no:
        ret %a`, 'branch call'],
  ['a minimum',
    `%l = icmp slt i32 %a, 9 | branch %l, end(%a), end(9) | end(%r: i32): | ret %r`, 'smin'],
  ['a magnitude',
    `%l = icmp slt i32 %a, 0 | %n = sub i32 0, %a | %r = select i32 %l, %n, %a | ret %r`, 'abs'],
  ['a rotation', '%x = shl i32 %a, 5 | %y = lshr i32 %a, 27 | %r = or i32 %y, %x | ret %r', 'rotl'],
  ['a division in one arm',
    `branch %c, yes, end(0) | yes: | %x = udiv i32 9, %a | jump end(%x) | end(%r: i32):
        ret %r`, 'branch udiv'],
  ['a biased branch',
    `branch %c, end(%a) weight(999), end(9) weight(1) | end(%r: i32): | ret %r`, 'branch'],
  ['a load across a store beside it',
    twice('%b = ptradd %p, 4 | store i32 0, %b'), 'load store mul'],
  ['a load across a store that overlaps',
    twice('%b = ptradd %p, 3 | store i8 0, %b'), 'load store load mul'],
  ['a load across a store to anywhere', twice('store i32 0, %q'), 'load store load mul'],
  ['a load across a store to another item',
    `%g = addr @counter | %o = addr @outside
        ${twice('store i32 0, %o', '%g')}`, 'load store mul'],
  ['a load across a fence', twice('fence acquire'), 'load fence load mul'],
  ['a load across a pure call, whose result is unused', twice('call @peek(%p)'), 'load mul'],
  ['constant data', '%t = addr @table | %b = ptradd %t, 4 | %r = load i32 %b | ret %r', ''],
  ['a pure call twice',
    `%x = call @peek(%p) | %y = call @peek(%p) | store i32 0, %q | %z = call @peek(%p)
        %s = mul i32 %x, %y | %r = mul i32 %s, %z | ret %r`, 'call store call mul mul'],
  ['a const call twice',
    `%x = call @square(%a) | call @unknown(%p) | %y = call @square(%a) | %r = mul i32 %x, %y
        ret %r`, 'call call mul'],
  ['code after noreturn', 'call @stop() | %r = load i32 %p | ret %r', 'call unreachable'],
  ['invariant arithmetic', loop('%x = mul i32 %a, %a'), `icmp branch mul [${STEP}]`],
  ['an invariant load and call',
    loop('%l = load i32 %p | %x = call @square(%l)'), `icmp branch load call [${STEP}]`],
  ['a load that the loop may change',
    loop('%x = load i32 %p | store i32 %i, %q'), `icmp branch [load store ${STEP}]`],
  ['a division after a call',
    loop('call @unknown(%p) | %x = udiv i32 9, %a'), `icmp branch [call udiv ${STEP}]`],
  ['an index',
    loop(`%w = sext i32 %i to i64 | %e = ptradd %p, %w
        %x = load i32 %e align(1)`), `icmp branch sext [load ${STEP}]`],
  ['an index that may wrap',
    `jump top(%a) | top(%i: i32): | %w = sext i32 %i to i64 | store i64 %w, %p
        %n = add i32 %i, 1 | %m = icmp slt i32 %n, 0 | branch %m, top(%n), exit | exit:
        ret 0`, '[sext store add icmp branch]'],
  ['a short loop over a local array',
    `%s = stack_slot 12 | memcpy %s, %p, 12
        ${loop('%w = sext i32 %i to i64 | %o = shl i64 %w, 2 | %e = ptradd %s, %o | %x = load i32 %e', '3')}`, 'load load load xor xor'],
])('%s', (_, code, expected) => expect(outline(code)).toBe(expected));

test.each([
  [1, '-O2'],
  [2, '-Os'],
  [3, '-O2'],
])("Csmith's program %i runs from unoptimised IR at %s", async (seed, level) => {
  const program = await csmith(seed);
  const flags = [...program.flags, ...UNOPTIMISED];
  const outputs = await runBothBuilds({ ...program, flags }, toolchainNamed('x86-64'), [level]);
  expect(outputs?.expected).toMatch(/checksum/);
  expect(outputs?.actual).toBe(outputs?.expected);
});

test('a loop of 25 trips over a local array is unrolled, though its indices take work', () => {
  const fill = `%third = urem i32 %i, 3 | %fifth = udiv i32 %i, 5 | %both = mul i32 %third, %fifth
    %again = mul i32 %both, %both | %more2 = add i32 %again, %i | %square = mul i32 %more2, %more2
    %turned = rotl i32 %square, %i | %place = urem i32 %turned, 5 | %wide = zext i32 %place to isize
    %offset = mul isize %wide, 4 | %at = ptradd %room, %offset | store i32 %a, %at | %x = load i32 %at`;
  expect(outline(`%room = stack_slot 20 align(4) | ${loop(fill, '25')}`)).not.toMatch(
    /\[|store|urem/,
  );
});
