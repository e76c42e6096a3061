import { expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { parse } from '../../src/ir/text/parser.js';
import { assemble } from '../../src/object/assemble.js';
import { listing } from '../../src/object/listing.js';
import { compile } from '../../src/pipeline/compile.js';
import { X86_64_OBJECTS } from '../../src/targets/x86_64/object/architecture.js';
import { X86_64_RELOCATIONS } from '../../src/targets/x86_64/object/relocations.js';
import { toHex } from '../support/assemblers.js';

const target = resolveTarget({ triple: 'x86_64-linux-gnu' });

test('shows labels, symbols, data among code, and bytes', async () => {
  const module = parse(
    String.raw`
declare func @f()
declare data @imported
data @"two\0Alines" = { ptr @f + 8, relative @cell, "hi there", zero 20, i16 511 }
mut data @cell = { i32 0 }
export mut data @pool linkage(common) = { zero 24 }`,
    target,
  );
  // Six instructions, an invalid byte and a pool.
  const hex = '488b0500000000 833d0000000001 74f0 e800000000 f30f100502000000 c3 06 0000803f';
  const { gotpcrelx, pc32, plt32 } = X86_64_RELOCATIONS;
  const code = assemble(module, X86_64_OBJECTS, [
    {
      item: module.item('f'),
      bytes: Buffer.from(hex.replaceAll(' ', ''), 'hex'),
      align: 16,
      relocations: [
        { offset: 3, kind: gotpcrelx, target: module.item('imported'), addend: -4 },
        { offset: 9, kind: pc32, target: module.item('cell'), addend: -3 },
        { offset: 17, kind: plt32, target: 'memcpy', addend: -4 },
      ],
      dataRanges: [{ offset: 31, size: 4 }],
    },
  ]);
  expect(await listing(code)).toBe(String.raw`.section .text

f:  ; global function, 35 bytes
.L0:
  0000  48 8b 05 00 00 00 00           mov rax, qword ptr [imported@got]
  0007  83 3d 00 00 00 00 01           cmp dword ptr [cell + 2], 1
  000e  74 f0                          je .L0
  0010  e8 00 00 00 00                 call memcpy
  0015  f3 0f 10 05 02 00 00 00        movss xmm0, dword ptr [.L1]
  001d  c3                             ret
  001e  06                             (unknown)
.L1:
  001f  00 00 80 3f                    .byte 0, 0, 128, 63

.section .data.rel.ro

"two\0Alines":  ; local data, 42 bytes
  0000  00 00 00 00 00 00 00 00        .quad f + 8
  0008  00 00 00 00                    .long cell - .
  000c  68 69 20 74 68 65 72 65        .ascii "hi there"
  0014                                 .zero 20
  0028  ff 01                          .byte 255, 1

.section .bss

cell:  ; local data, 4 bytes
  .zero 4

.comm pool, 24, 8
`);
});

test('lists every byte of a function longer than Capstone takes at once', async () => {
  const stores = Array.from({ length: 1500 }, (_, index) => `store i32 ${index}, %p volatile`);
  const text = `export func @f(%p: ptr) {\nentry:\n${stores.join('\n')}\nret\n}`;
  const code = compile(parse(text, target));
  const listed = await listing(code);
  const bytes = [...listed.matchAll(/^ {2}\w{4} {2}((?:\w\w )+)/gm)].map((match) => match[1]);
  expect(bytes.join('').replaceAll(' ', '')).toBe(toHex(code.sections[0].bytes));
  expect(listed).not.toContain('unknown');
});

test('an instruction that Capstone lacks is listed by its name', async () => {
  const text = `export func @f(%a: i8x32, %b: i8x32) -> i32x8 {
entry:
  %sum = usdot_quads i8x32 %a, %b
  ret %sum
}`;
  const code = compile(parse(text, resolveTarget({ triple: target.triple, cpu: 'alderlake' })));
  const listed = await listing(code);
  expect(listed).toMatch(/vpdpbusd ymm\d, ymm0, ymm1\n/);
  expect(listed).toMatch(/^(?!.*unknown).* ret\n$/s);
});

// Each starts with an instruction that is unallocated, and ends with a return.
test.each([
  ['aarch64-linux-gnu', '', 'i32 -1, i32 0xd65f03c0', 'ret'],
  ['armv7-linux-gnueabihf', 'isa(a32)', 'i32 -1, i32 0xe12fff1e', 'bx lr'],
  ['armv7-linux-gnueabihf', 'isa(t32)', 'i32 -1, i16 0x4770', 'bx lr'],
  ['riscv64-linux-gnu', '', 'i32 0x0000000b, i32 0x00008067', '(ret|jalr).*'],
])('on %s %s, an unknown instruction hides no other', async (triple, isa, fields, last) => {
  const text = `export func @f() naked ${isa} = { ${fields} }`;
  expect(await listing(compile(parse(text, resolveTarget({ triple }))))).toMatch(
    new RegExp(`bytes\\n  0000 .*\\(unknown\\)\\n  0004 .* ${last}\\n`),
  );
});
