import { expect, test, vi } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import type { MachineFunction } from '../../src/codegen/machine-function.js';
import { Role } from '../../src/codegen/opcode.js';
import { Pseudo } from '../../src/codegen/pseudos.js';
import { isRegister } from '../../src/codegen/regalloc/allocation.js';
import { checkAllocation } from '../../src/codegen/regalloc/checker.js';
import type { FunctionItem } from '../../src/ir/items.js';
import { parse } from '../../src/ir/text/parser.js';
import { generateCode } from '../../src/pipeline/compile.js';
import { descriptorOf } from '../../src/targets/index.js';

const SOURCE = `
declare func @other(i64) -> i64
export func @f(%a: i64, %b: i64, %scale: f64) -> f64 {
entry:
  jump loop(%a, %b)
loop(%x: i64, %y: i64):
  %difference = sub i64 %x, %y
  %next = call @other(%difference)
  %more = icmp ne i64 %next, 0
  branch %more, loop(%y, %x), exit
exit:
  ret %scale
}`;

/** What the pipeline hands to the emitter. It stays valid until the next function is compiled. */
function allocate(source = SOURCE, triple = 'x86_64-linux-gnu') {
  const target = resolveTarget({ triple });
  const module = parse(source, target);
  const machine = descriptorOf(target).backend(
    target,
    target.features,
    module.item('f') as FunctionItem,
  );
  const spy = vi.spyOn(machine, 'createEmitter');
  generateCode(module);
  const [fn, allocation] = spy.mock.calls[0];
  spy.mockRestore();
  return { fn, allocation };
}

function findOperand(fn: MachineFunction, matches: (role: Role) => boolean) {
  return fn.operandRoles.items.findIndex(matches);
}

test('accepts what the allocator made', () => {
  const { fn, allocation } = allocate();
  expect(() => checkAllocation(fn, allocation)).not.toThrow();
});

test('finds the loss of any one gap of moves', () => {
  const { fn, allocation } = allocate();
  const gaps = Array.from(
    { length: fn.instructionCount + fn.body.edgeTargets.length },
    (_, gap) => gap,
  );
  const used = gaps.filter((gap) => allocation.firstMove(gap));
  expect(used.length).toBeGreaterThan(2);
  for (const lost of used) {
    const broken = Object.create(allocation);
    broken.firstMove = (gap: number) => (gap === lost ? 0 : allocation.firstMove(gap));
    expect(() => checkAllocation(fn, broken), `gap ${lost}`).toThrow('is not where it is read');
  }
});

test('finds a value that is left in a register which a call destroys', () => {
  const { fn, allocation } = allocate();
  const broken = Object.create(allocation);
  // The reload of the float becomes a move from the register that it arrived in.
  broken.from = (move: number) => {
    const isReload =
      fn.classOf(allocation.movedValue(move)).bank === 1 && isRegister(allocation.to(move));
    return isReload ? allocation.locations[fn.operandEnd(0) - 1] : allocation.from(move);
  };
  expect(fn.opcode(0)).toBe(Pseudo.Entry);
  expect(() => checkAllocation(fn, broken)).toThrow('is not where it is read');
});

test('finds an operand outside its fixed register', () => {
  const { fn, allocation } = allocate();
  allocation.locations[
    findOperand(fn, (role) => (role & (Role.Fixed | Role.Def)) === Role.Fixed)
  ] ^= 1;
  expect(() => checkAllocation(fn, allocation)).toThrow('is in the wrong kind of place');
});

test('finds a result that overwrites an operand which is read late', () => {
  const { fn, allocation } = allocate();
  const late = findOperand(fn, (role) => (role & (Role.Apart | Role.Def)) === Role.Apart);
  allocation.locations[late - 2] = allocation.locations[late];
  expect(() => checkAllocation(fn, allocation)).toThrow('shares a register');
});

/** With a frame this large, ARM keeps `ip` from the allocator. */
const TAIL_CALL = `
sig Step = (i32) -> i32
export func @f(%target: ptr, %a: i32) -> i32 {
entry:
  %slot = stack_slot 8192
  store i32 %a, %slot volatile
  %b = load i32 %slot volatile
  tail_call_indirect Step %target(%b)
}`;

test("accepts the tail call's reserved register only just before the call", () => {
  const { fn, allocation } = allocate(TAIL_CALL, 'armv7-linux-gnueabihf');
  const last = fn.instructionCount - 1;
  const { tailCallPointer } = fn.registers;
  const target = fn.value(fn.firstOperand(last));
  expect(fn.opcode(last)).toBe(Pseudo.TailCall);
  expect(fn.classOf(target).registers).not.toContain(tailCallPointer);
  expect(() => checkAllocation(fn, allocation)).not.toThrow();

  // The target is still in r0 after the entry.
  allocation.append(1, target, 0, tailCallPointer);
  expect(() => checkAllocation(fn, allocation)).toThrow('leaves its class');
});
