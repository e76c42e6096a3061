import { expect, test } from 'vitest';
import { rangeOf } from '../../src/analysis/ranges.js';
import { parse, resolveTarget } from '../../src/index.js';
import { ControlFlow } from '../../src/ir/control-flow.js';
import { load } from '../../src/run/index.js';

/** Whatever the interpreter computes lies in the range that the analysis gives. */

const TARGET = resolveTarget({ triple: 'x86_64-linux-gnu' });
const BINARY = 'add sub mul udiv urem smin smax umin umax and or xor shl lshr ashr'.split(' ');

/** Each gives an operand a range of its own, from the parameter `#`. */
const shapesAt = (bits) => [
  'or T #, 0',
  'and T #, 15',
  'and T #, 1',
  'and T #, 3',
  'or T #, 1',
  `lshr T #, ${bits - 5}`,
  `lshr T #, ${bits >> 1}`,
  'lshr T #, 1',
  `ashr T #, ${bits - 4}`,
  `ashr T #, ${bits >> 1}`,
  'smax T #, -3',
  'popcnt T #',
];

test.each([8, 32, 64].flatMap((bits) => BINARY.map((name) => [name, bits])))(
  '%s i%d',
  (name, bits) => {
    const shapes = shapesAt(bits);
    const pairs = shapes.flatMap((first) => shapes.map((second) => [first, second]));
    const text = pairs.map(([first, second], index) =>
      `export func @f${index}(%p: i64, %q: i64) -> i64 {
      entry:
        %a = trunc i64 %p to T
        %b = trunc i64 %q to T
        %x = ${first.replace('#', '%a')}
        %y = ${second.replace('#', '%b')}
        %r = ${name} T %x, ${/div|rem/.test(name) ? '%z' : '%y'}
        %wide = sext T %r to i64
        ret %wide
      }`.replace(/(?=%r = .*%z)/, '%z = umax T %y, 1\n'),
    );
    const module = parse(text.join('\n').replace(/\bT\b/g, `i${bits}`), TARGET);
    const top = 1n << BigInt(bits - 1);
    const values = [0n, 1n, -1n, 15n, -4n, top - 1n, -top, top >> 1n];
    const program = load(module, { engine: 'interpreter' });
    let narrowed = 0;
    for (const { name: fn, body } of module.items) {
      const result = body.operand(body.last(0), 0);
      const [least, greatest] = rangeOf(body, result, { flow: new ControlFlow(body) });
      if (greatest - least >= 2 ** (bits - 1)) continue;
      narrowed++;
      const outside = values
        .flatMap((p) => values.map((q) => program.call(fn, p, q)))
        .filter((value) => value < least || value > greatest);
      expect(outside, text[Number(fn.slice(1))]).toEqual([]);
    }
    expect(narrowed).toBeGreaterThan(8);
  },
);
