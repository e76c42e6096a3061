import { expect, test } from 'vitest';
import { nameOf } from '../../src/builder/type-names.js';
import { define, FunctionBuilder, Module, print, resolveTarget, Type } from '../../src/index.js';
import { TYPE_RULES } from '../../src/ir/operation-row.js';
import { opName } from '../../src/ir/operations.js';
import { ABSENT, ROW_METHODS } from '../../src/ir/row-methods.js';
import { ALL_TYPES, laneCount } from '../../src/ir/types.js';
import { acceptsType } from '../../src/ir/verifier/type-rules.js';

const target = resolveTarget({ triple: 'x86_64-linux-gnu' });

const TRAILING = {
  lane: () => [1],
  indices: (type) => [Array(laneCount(type)).fill(1)],
  alignment: () => [32],
};

// The two builders take different things for a slot, and conversions have tests of their own.
const METHODS = ROW_METHODS.filter(
  ({ row }) => row.form !== 'convert' && !['item', 'slot'].includes(row.immediate),
);

test.each(METHODS)('$name takes what the text form writes, in both builders', (method) => {
  const { name, row, operands, operandsAt, typeAt, leading } = method;
  const type = ALL_TYPES.find((each) => acceptsType(row.op, each));
  const words = Object.values(leading).map((choices) => choices.at(-1));
  const types = operands
    .map((rule, index) => [operandsAt[index], TYPE_RULES[rule](type, Type.I64)])
    .sort(([a], [b]) => a - b)
    .map(([, each]) => each);
  const call = (b, spell, params) => {
    const stated = typeAt === ABSENT ? [] : [spell(type)];
    b[name](...words, ...stated, ...params, ...(TRAILING[row.immediate]?.(type) ?? []));
  };

  const [typed, plain] = [new Module(target), new Module(target)];
  const options = { params: types.map(nameOf), variadic: true };
  define(typed, 'f', options, (b, ...params) => call(b, nameOf, params));
  const signature = { params: types.map((type) => ({ type })), results: [], variadic: true };
  const b = new FunctionBuilder(plain, plain.addFunction('f', signature));
  call(b, (each) => each, b.params);

  const [head, , line] = print(typed).match(/^.*func.*|^ .*|^\w+:/gm);
  const written = line.replace(/^\s*(%\w+ = )?/, '');
  expect(written.split(' ', 1 + words.length)).toEqual([opName(row.op), ...words]);
  expect(written.match(/%\w+/g)).toEqual(head.match(/%\w+/g));
  expect(print(plain)).toContain(line);
});
