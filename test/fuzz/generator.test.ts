import { describe, expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { ATTRIBUTES } from '../../src/ir/attributes.js';
import type { Body, Value } from '../../src/ir/body.js';
import { ControlFlow } from '../../src/ir/control-flow.js';
import { OPERATIONS, opName } from '../../src/ir/operations.js';
import { parse } from '../../src/ir/text/parser.js';
import { ALL_TYPES, typeName } from '../../src/ir/types.js';
import { verify } from '../../src/ir/verifier.js';
import { batchesOf, FUZZED } from '../../tools/fuzz/campaign.js';
import { generate } from '../../tools/fuzz/generator/program.js';

const named = (name: string) => FUZZED.find((each) => each.name === name);

/** An edge back to a block that does not dominate it enters a loop from the side. */
function isIrreducible(body: Body) {
  const flow = new ControlFlow(body);
  const order = [...flow.order];
  return order.some((block, position) => {
    const last = body.last(block);
    const edges = Array.from({ length: body.edgeCount(last) }, (_, at) => body.edge(last, at));
    return edges
      .map((edge) => body.edgeTargets[edge])
      .some((target) => order.indexOf(target) <= position && !flow.dominates(target, block));
  });
}

describe('a few hundred programs', () => {
  const configuration = named('a32-neon');
  const target = resolveTarget(configuration);
  const texts = Array.from({ length: 900 }, (_, seed) => generate(seed, configuration));
  const modules = texts.map((text) => parse(text, target));
  const bodies = modules.flatMap(({ items }) => items.flatMap((item) => item.body ?? []));
  const [operations, types] = [new Set(), new Set()];
  for (const body of bodies) {
    for (let node = 1 as Value; node < body.valueCount; node++) {
      operations.add(opName(body.op(node)));
      types.add(body.type(node));
    }
  }

  test('are valid', () => {
    for (const module of modules) expect(() => verify(module)).not.toThrow();
  });

  test('hold every operation of the table', () => {
    const rows = Object.entries(OPERATIONS).filter(([, { form }]) => form !== 'internal');
    expect(rows.map(([name]) => name).filter((name) => !operations.has(name))).toEqual([]);
  });

  test('hold every type', () => {
    expect(ALL_TYPES.filter((type) => !types.has(type)).map(typeName)).toEqual([]);
  });

  test('hold every attribute, but for those that concern only a linker or raw bytes', () => {
    const given = modules.flatMap(({ items }) =>
      items.map((item) => ({ ...item.attributes, ...item.signature })),
    );
    const missing = ATTRIBUTES.filter(({ key }) => !given.some((each) => each[key] !== undefined));
    expect(missing.map(({ name }) => name).sort()).toEqual(['dllimport', 'naked', 'ordinal']);
  });

  test('hold irreducible loops, aliases, aggregates by value and hard frames', () => {
    expect(bodies.filter(isIrreducible).length).toBeGreaterThan(20);
    const slots = bodies.flatMap((body) => body.slots);
    expect(slots.some(({ size }) => size > 65536)).toBe(true);
    expect(slots.some(({ align }) => align > 4096)).toBe(true);
    for (const word of ['= alias', 'struct packed', 'union', 'byval', 'va_arg Type', 'relative']) {
      expect(
        texts.some((text) => text.includes(word)),
        word,
      ).toBe(true);
    }
  });
});

test('a seed gives the same instructions each time, and on each target', () => {
  const operationsOf = (seed: number, name: string) =>
    generate(seed, named(name)).match(/^ {2}(%.* = )?\w+/gm);
  for (let seed = 0; seed < 20; seed++) {
    expect(operationsOf(seed, 'rv32ec')).toEqual(operationsOf(seed, 'x86-64-sse2'));
    expect(generate(seed, named('aarch64'))).toBe(generate(seed, named('aarch64')));
  }
});

test('a campaign runs each seed everywhere, or once if it spreads them over all places', () => {
  const plan = { firstSeed: 7, configurations: FUZZED, levels: ['none', 'speed', 'size'] } as const;
  const runsOf = (count: number, spreads: boolean) =>
    [...batchesOf({ ...plan, count, spreads })].flatMap(({ configuration, levels, seeds }) =>
      levels.flatMap((level) => seeds.map((seed) => [seed, configuration.name + level])),
    );
  expect(new Set(runsOf(20, false).map(String)).size).toBe(20 * 3 * FUZZED.length);
  const spread = runsOf(5000, true);
  expect(spread).toHaveLength(5000);
  expect(new Set(spread.map(([seed]) => seed)).size).toBe(5000);
  expect(new Set(spread.map(([, place]) => place)).size).toBe(3 * FUZZED.length);
});
