import { describe, expect, test } from 'vitest';
import { declare, define, Module, resolveTarget, struct } from '../../src/index.js';
import { emulate, hostTarget, jit } from '../../src/run/index.js';

const baseline = resolveTarget({ triple: 'aarch64-linux-gnu' });
const ENGINES = ['native', 'unicorn', 'qemu', 'interpreter'];
const SIZE = 1 << 20;

function load(engine, build, options = {}) {
  const module = new Module(engine === 'native' ? hostTarget() : baseline);
  build(module);
  return engine === 'native' ? jit(module, options) : emulate(module, { engine, ...options });
}

const refusal = (message) =>
  expect.objectContaining({
    diagnostics: [
      expect.objectContaining({ code: 'bad-argument', message: expect.stringMatching(message) }),
    ],
  });

/** Each gives a buffer, and a function that takes its memory away. */
const LOSSES = {
  grown() {
    const memory = new WebAssembly.Memory({ initial: SIZE >> 16 });
    return [memory.buffer, () => memory.grow(1)];
  },
  transferred() {
    const buffer = new ArrayBuffer(SIZE);
    return [buffer, () => structuredClone(buffer, { transfer: [buffer] })];
  },
  shrunk() {
    const buffer = new ArrayBuffer(SIZE, { maxByteLength: SIZE });
    return [buffer, () => buffer.resize(0)];
  },
};

test.each(ENGINES)('%s refuses a view that has lost its memory', (engine) => {
  const Holder = struct({ data: 'ptr' });
  const program = load(engine, (module) => {
    const poke = (b, p) => b.store(b.literal('i32', 1), p);
    define(module, 'poke', { params: ['ptr'], export: true }, poke);
    define(module, 'ignore', { params: ['ptr'], export: true }, () => {});
    define(module, 'inner', { params: [Holder], export: true }, (b, p) =>
      poke(b, b.load('ptr', p)),
    );
  });
  for (const make of Object.values(LOSSES)) {
    for (const View of [Int32Array, DataView]) {
      const [buffer, lose] = make();
      const view = new View(buffer, 8, 4);
      lose();
      expect(() => program.get('poke')(view)).toThrow(refusal(/argument 1 of @poke.*detached/));
      expect(() => program.get('inner')({ data: view })).toThrow(refusal(/detached/));
      expect(() => program.write(program.allocate(16), view)).toThrow(refusal(/detached/));
    }
  }
  for (const empty of [new Int32Array(0), new DataView(new ArrayBuffer(0))]) {
    expect(program.get('ignore')(empty)).toBeUndefined();
  }
  program.dispose();
});

describe.each(['native', 'unicorn'])('when a callback takes an array away, %s', (engine) => {
  function build(module) {
    const back = declare(module, 'back', {});
    define(module, 'f', { params: ['ptr'], result: 'i32', export: true }, (b, p) => {
      b.call(back, []);
      b.store(b.literal('i8', 1), b.ptradd(p, SIZE - 1));
      return 7;
    });
  }

  test.each(Object.keys(LOSSES))('throws if it is %s, and stays usable', (loss) => {
    const [buffer, lose] = LOSSES[loss]();
    const actions = [lose];
    const program = load(engine, build, { imports: { back: () => actions.pop()?.() } });
    expect(() => program.get('f')(new Uint8Array(buffer))).toThrow(refusal(/during the call/));
    const sound = new Uint8Array(SIZE);
    expect([program.get('f')(sound), sound.at(-1)]).toEqual([7, 1]);
    program.dispose();
  });

  if (engine !== 'native') return;

  test('lets a nested call finish, and stops only the one that was given the array', () => {
    const [buffer, lose] = LOSSES.shrunk();
    const inner = new Uint8Array(SIZE);
    const actions = [lose, () => program.get('f')(inner)];
    const program = load(engine, build, { imports: { back: () => actions.pop()() } });
    expect(() => program.get('f')(new Uint8Array(buffer))).toThrow(refusal(/during the call/));
    expect(inner.at(-1)).toBe(1);
    program.dispose();
  });
});

test.each(ENGINES)('%s gives a zext integer of any width unsigned', (engine) => {
  const widths = [8, 16, 32, 64, 128];
  const types = widths.map((bits) => `i${bits} zext`);
  const allOnes = widths.map((bits) => (bits > 32 ? 2n ** BigInt(bits) - 1n : 2 ** bits - 1));
  const hasGate = engine === 'native' || engine === 'unicorn';
  const seen = [];
  const build = (module) => {
    for (const result of types) define(module, result, { result, export: true }, () => -1);
    if (!hasGate) return;
    const take = declare(module, 'take', { params: types });
    define(module, 'give', { export: true }, (b) =>
      b.call(
        take,
        widths.map(() => -1),
      ),
    );
  };
  const program = load(engine, build, { imports: { take: (...args) => seen.push(...args) } });
  expect(types.map((name) => program.get(name)())).toEqual(allOnes);
  if (hasGate) program.get('give')();
  expect(seen).toEqual(hasGate ? allOnes : []);
  program.dispose();
});
