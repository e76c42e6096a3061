import { expect, test } from 'vitest';
import { ATTRIBUTES } from '../../src/ir/attributes.js';
import { OPERATIONS } from '../../src/ir/operations.js';
import { describeClass } from '../../src/ir/verifier/type-rules.js';
import { expectGenerated, table } from '../docs/generated.js';
import { read } from '../docs/pages.js';

const OPERANDS = {
  unary: ' T a',
  binary: ' T a, b',
  ternary: ' T a, b, c',
  compare: ' COND T a, b',
  convert: ' T a to U',
  special: '',
};

function operationTable() {
  const rows = Object.entries(OPERATIONS)
    .filter(([, { form }]) => form !== 'internal')
    .map(([name, { form, takes, meaning }]) => [
      `\`${name}${OPERANDS[form]}\``,
      describeClass(takes),
      meaning,
    ]);
  return table(['Operation', 'Types', 'Meaning'], rows);
}

test('the table of operations is current; `npm run docs` rewrites it', () =>
  expectGenerated('docs/reference/ir.md', { operations: operationTable() }));

test('every attribute has a row', () => {
  const page = read('docs/reference/ir.md');
  expect(ATTRIBUTES.filter(({ name }) => !page.includes(`\n| \`${name}`))).toEqual([]);
});
