import { expect, test } from 'vitest';
import { preferred, RuleTable } from '../../src/codegen/rules.js';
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
