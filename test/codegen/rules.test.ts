import { afterEach, expect, test, vi } from 'vitest';
import { Effect } from '../../isa/effects.js';
import { MachineFunction } from '../../src/codegen/machine-function.js';
import { preferred, RuleTable } from '../../src/codegen/rules.js';
import { compile, parse, resolveTarget } from '../../src/index.js';
import { Op } from '../../src/ir/op.js';

// Each node is an `add`, and the rules go by its number.
const body = { op: () => Op.Add };
const rule = (name, when = undefined) => ({
  [Op.Add]: { when: when && ((_body, node) => when(node)), select: (s) => s.taken.push(name) },
});
const [even, odd] = [rule('even', (node) => node % 2 === 0), rule('odd', (node) => node % 2 === 1)];
const large = rule('large', (node) => node > 2);

function select(table, nodes) {
  const s = { body, checks: true, taken: [] };
  for (const node of nodes) table.select(s, node);
  return s.taken;
}

test.each([
  [rule('a'), rule('b')],
  [rule('a'), even],
  [even, rule('a')],
  [preferred(even), preferred(rule('a'))],
])('a rule that claims every node can have no rival (%#)', (first, second) => {
  expect(() => new RuleTable(first, second)).toThrow(/two rules claim one add/);
});

test('rules that claim different nodes coexist', () => {
  expect(select(new RuleTable(even, odd), [1, 2])).toEqual(['odd', 'even']);
  const table = new RuleTable(even, large);
  expect([1, 2, 3].map((node) => table.supports(body, node))).toEqual([false, true, true]);
});

test('check finds a node that two rules claim', () => {
  const table = new RuleTable(even, large);
  expect(select(table, [2, 3])).toEqual(['even', 'large']);
  expect(() => select(table, [4])).toThrow(/two rules claim one add/);
});

test('a priority settles a claim, whatever the order of the groups', () => {
  const groups = [rule('any'), preferred(large)];
  for (const order of [groups, groups.toReversed()]) {
    expect(select(new RuleTable(...order), [2, 4])).toEqual(['any', 'large']);
  }
});

afterEach(() => {
  vi.restoreAllMocks();
});

const SOURCE = `export func @least(%a: i32, %b: i32) -> i32 {
entry:
  %less = icmp slt i32 %a, %b
  %least = select i32 %less, %a, %b
  ret %least
}`;
const compileFor = (triple, check) => compile(parse(SOURCE, resolveTarget({ triple })), { check });

test.each([true, false])('the tables are told whether to check: %s', (check) => {
  const spy = vi.spyOn(RuleTable.prototype, 'select');
  compileFor('x86_64-linux-gnu', check);
  expect(spy.mock.calls[0][0].checks).toBe(check);
});

test.each(['x86_64-linux-gnu', 'aarch64-linux-gnu', 'armv7-linux-gnueabihf'])(
  'on %s, a rule cannot read flags that it has not set',
  (triple) => {
    const { add } = MachineFunction.prototype;
    vi.spyOn(MachineFunction.prototype, 'add').mockImplementation(function (opcode, mode, args) {
      return opcode.effects & Effect.WritesFlags ? this : add.call(this, opcode, mode, args);
    });
    expect(() => compileFor(triple, false)).toThrow(/reads flags that it has not set/);
  },
);
