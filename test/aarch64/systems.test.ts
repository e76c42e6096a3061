import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { compile, parse, writeObject } from '../../src/index.js';
import { load } from '../../src/run/index.js';
import { inScratch, run } from '../../tools/programs/tools.js';
import { checkRuns, parseFiletest } from '../filetests/filetest.js';
import { instructionsOf } from '../support/instructions.js';
import { EXTENDED, LINUX } from './support.js';

/** The engines, Apple's variant, and the guards of `bti` and `paca` where they are enforced. */

const APPLE = { triple: 'aarch64-apple-darwin' };

describe.each([
  ['QEMU', EXTENDED, 'qemu'],
  ["Apple's convention", APPLE, 'unicorn'],
] as const)('with %s', (_, target, engine) => {
  it.each(['aggregates', 'frames', 'stack-arguments', 'tail-calls', 'variadics'])('%s', (name) => {
    const module = parseFiletest(`${name}.ir`, target);
    checkRuns(`${name}.ir`, module, load(module, { engine, check: true }));
  });
});

it('leaves x18 alone on Apple systems, and only there', async () => {
  const code = (target) => instructionsOf(parseFiletest('pressure-integers.ir', target));
  expect(await code(LINUX)).toMatch(/\b[wx]18\b/);
  expect(await code(APPLE)).not.toMatch(/\b[wx]18\b/);
});

const CASES = [0, 1, 2, 3, 4, 5];
const caseBlock = (n: number) => `
  case${n}:
    %r${n} = call inline(never) @double(${7 * n})
    jump done(%r${n})`;

/** `@main` gives 43 by way of an indirect call, a jump table and an indirect tail call. */
const GUARDED = `
  sig Step = (i32) -> i32
  export mut data @steps visibility(hidden) = { ptr @choose, ptr @double }
  func @double(%x: i32) -> i32 {
  entry:
    %y = add i32 %x, %x
    ret %y
  }
  func @choose(%x: i32) -> i32 {
  entry:
    switch i32 %x, other [${CASES.map((n) => `${n}: case${n}`).join(', ')}]
  ${CASES.map(caseBlock).join('')}
  other:
    ret 0
  done(%r: i32):
    %steps = addr @steps
    %at = ptradd %steps, 8
    %next = load ptr %at
    %half = lshr i32 %r, 1
    tail_call_indirect Step %next(%half)
  }
  export func @main() -> i32 {
  entry:
    %steps = addr @steps
    %first = load ptr %steps
    %r = call_indirect Step %first(3)
    %next = add i32 %r, 1
    ret %next
  }`;

/** Links with a note that asks for guarded pages, whatever the object says, and runs. */
function runGuarded(target, text = GUARDED) {
  return inScratch(async (directory) => {
    const [object, start, program] = ['main.o', 'start.s', 'program'].map((name) =>
      join(directory, name),
    );
    writeFileSync(object, writeObject(compile(parse(text, resolveTarget(target)))));
    writeFileSync(start, '.globl _start\n_start: bl main\nmov x8, 93\nsvc 0\n');
    const flags = ['-nostdlib', '-static', '-Wl,-z,force-bti'];
    await run(['aarch64-linux-gnu-gcc', ...flags, start, object, '-o', program]);
    const { status, signal } = spawnSync('qemu-aarch64', ['-cpu', 'max', program], {
      cwd: directory,
    });
    return { end: signal ?? status, notes: await run(['llvm-readelf-19', '--notes', object]) };
  });
}

it('runs on guarded pages with bti, and not without', async () => {
  const guarded = await runGuarded(EXTENDED);
  expect(guarded.end).toBe(43);
  expect(guarded.notes).toMatch(/aarch64 feature: BTI, PAC/);
  expect(await runGuarded(LINUX)).toEqual({ end: 'SIGILL', notes: '' });
});

it('puts the landing pad before the nops of a patchable function', async () => {
  const patchable = readFileSync(new URL('../codegen/cases/patchable-bti.ir', import.meta.url));
  const main = `
    sig Get = () -> i32
    export mut data @pointer visibility(hidden) = { ptr @f }
    export func @main() -> i32 {
    entry:
      %at = addr @pointer
      %f = load ptr %at
      %r = call_indirect Get %f()
      ret %r
    }`;
  expect((await runGuarded(EXTENDED, patchable + main)).end).toBe(7);
});

it('signs each return address that it saves', async () => {
  const code = await instructionsOf(parse(GUARDED, resolveTarget(EXTENDED)));
  expect(code).toMatch(/paciasp\nst[rp] .*x30/);
  expect(code).toMatch(/autiasp\nbr x17/);
  expect(code).toMatch(/retaa/);
  expect(code).toMatch(/bti c.*bti j/s);
});
