import * as swage from 'swage';
import * as abi from 'swage/abi';
import * as suite from 'swage/conform';
import * as isa from 'swage/isa';
import * as run from 'swage/run';
import { beforeEach, expect, test, vi } from 'vitest';
import { GCD } from '../cli/support.js';

const { compile, define, FunctionBuilder, Module, parse, resolveTarget, Type } = swage;
const target = resolveTarget({ triple: 'x86_64-linux-gnu' });
const gcd = () => parse(GCD, target);

const warned = vi.spyOn(console, 'warn').mockImplementation(() => {});
beforeEach(() => void warned.mockClear());

function lowLevel() {
  const module = new Module(target);
  const signature = { params: [{ type: Type.I32 }], results: [] };
  return new FunctionBuilder(module, module.addFunction('f', signature));
}

// biome-ignore format: one call to a line
test.each([
  [() => parse(GCD, { target }), 'in parse, target is an object; pass a target'],
  [() => compile(gcd(), { optimize: 'O0' }), "options.optimize is 'O0'; pass one of 'none', 'size'"],
  [() => compile(gcd(), { check: 'false' }), "options.check is 'false'; pass true or false"],
  [() => compile(GCD), 'pass a Module'],
  [() => new Module(), 'in new Module, target is undefined'],
  [() => resolveTarget('aarch64-linux-gnu'), "pass an object such as { triple: 'aarch64-linux-gnu' }"],
  [() => swage.writeObject(gcd()), 'pass what compile returns'],
  [() => gcd().addData('d', [{ kind: 'value', type: Type.I32, bits: 1 }]), 'fields[0].bits is 1; pass a bigint'],
  [() => gcd().addFunction('g', { params: ['i32'], results: [] }), "signature.params[0] is 'i32'"],
  [() => lowLevel().int('i32', 1), "in int, type is 'i32'; pass a member of Type"],
  [() => lowLevel().icmp('lt', 1, 1), "condition is 'lt'; pass one of 'eq'"],
  [() => run.jit(gcd(), { optimize: 0 }), 'in jit, options.optimize is 0'],
  [() => suite.conform({ targets: ['x86_64-linux-gnu'] }), 'options.targets[0] is'],
  [() => abi.layoutOf('i32', target), "in layoutOf, type is 'i32'"],
  [() => new isa.aarch64.Encoder(new isa.ByteBuffer(), target.features).encode(isa.x86_64.ROWS[0]), 'a row of this architecture'],
])('%s is refused', (call, message) => {
  expect(call).toThrow(message);
});

test('what the types allow works, with a warning to onWarning or else to the console', () => {
  const onWarning = vi.fn();
  const module = gcd();
  define(module, 'g', { exprot: true }, () => {});
  compile(module, { optimise: 'none', onWarning });
  expect(onWarning.mock.calls.map(([{ message }]) => message)).toEqual([
    'in compile, options.optimise is unknown, and ignored; did you mean optimize?',
    'in @g, options.exprot is unknown, and ignored; did you mean export?',
  ]);
  expect(warned).not.toHaveBeenCalled();

  for (const _ of ['first', 'again']) resolveTarget({ triple: target.triple, feature: '+avx' });
  run.hostTarget({ cpu: 'haswell' });
  compile(module);
  expect(warned.mock.calls.flat()).toEqual([
    expect.stringContaining('options.feature is unknown, and ignored; did you mean features?'),
    expect.stringContaining('hostTarget takes only (), and ignores the rest'),
    expect.stringContaining('warning[ignored-argument]: in @g, options.exprot'),
  ]);
});

test('code may be put together from its public fields', async () => {
  const code = compile(gcd());
  const { features, sections, symbols, hasUnwindTables } = code;
  const copy = { target: code.target, features, sections, symbols, hasUnwindTables };
  expect(swage.writeObject(copy)).toEqual(swage.writeObject(code));
  expect(await swage.listing(copy)).toBe(await swage.listing(code));
});

test("a function may be an array method's callback", () => {
  const [resolved] = [{ triple: target.triple }].map(resolveTarget);
  expect([parse(GCD, resolved)].map(compile).map(swage.writeObject)).toHaveLength(1);
  define(gcd(), 'sum', { params: ['i32', 'i32'], result: 'i32' }, (b, ...params) =>
    params.reduce(b.add.bind(b)),
  );
  expect(warned).not.toHaveBeenCalled();
});

const detached = new Uint8Array(4);
structuredClone(detached, { transfer: [detached.buffer] });
// biome-ignore format: a list
const JUNK = [
  undefined, null, true, 3, 7n, 'text', Symbol.iterator, {}, Object.create(null), [], [null], [{}],
  () => {}, detached, { target },
];

const code = compile(gcd());
const program = run.emulate(gcd(), { engine: 'interpreter' });
const native = run.jit(parse(GCD, run.hostTarget()));

/** A sound call of each public function and constructor: what it is called on, and with. */
function soundCalls() {
  const module = new Module(target);
  const item = module.addFunction('item', { params: [], results: [] });
  const data = module.addData('data', [{ kind: 'zero', size: 4 }]);
  const int = { kind: 'int', bytes: 4 };
  const memory = (it) => ({
    get: ['gcd'],
    addressOf: ['gcd'],
    allocate: [8],
    read: [it.allocate(8), 8],
    write: [it.allocate(8), new Uint8Array(8)],
  });
  const encoder = (triple, ...more) => [
    new isa.ByteBuffer(),
    resolveTarget({ triple }).features,
    ...more,
  ];
  const rows = ({ ROWS: [{ signature }] }) => ({ row: [signature], findRow: [signature] });
  const empty = { params: [], results: [] };
  // biome-ignore format: one object to a row
  return [
    [swage, {
      parse: [GCD, target, 'f.ir'], readLlvm: ['', { target, file: 'f.ll' }], print: [module],
      verify: [module, () => {}], compile: [module, { optimize: 'none', onRemark() {} }],
      writeObject: [code], listing: [code], rootObject: [code], exportList: [[code]],
      resolveTarget: [{ triple: target.triple, cpu: 'haswell', features: ['-fma'], abi: 'sysv64' }],
      struct: [{ a: 'i8' }, { align: 8, name: 'S' }], union: [{ a: 'i8' }, {}], array: ['i8', 2],
      layoutOf: [module, 'i8'], vectorOf: [Type.I8, 8], nativeVectorOf: [Type.I8],
      declare: [module, 'd', { params: ['i32'], section: 's', position: { file: 'f', line: 1, column: 1 } }],
      define: [module, 'e', { export: true, versions: ['avx'], patchable: { prefix: 0, entry: 1 } }, () => {}],
      Module: [target], FunctionBuilder: [module, module.addFunction('low', empty)],
    }],
    [module, {
      addFunction: ['a', { params: [{ type: { kind: 'struct', fields: [Type.I8] } }], results: [] }, { symbol: 's' }],
      addNakedFunction: ['b', empty, Uint8Array.of(0xc3), {}], addAlias: ['c', data, {}, 0],
      addData: ['d', [{ kind: 'address', target: item, addend: 0 }], { align: 8 }],
      item: ['gcd'], featuresOf: [empty], integerFor: [Type.Ptr], sizeOf: [Type.Ptr], sizeOfField: [data.fields[0]],
    }],
    [target.features, { has: ['sse'], hasAll: [['sse']], with: [['avx']], without: ['sse2'] }],
    [run, {
      jit: [module, { imports: { a: 1n }, libraries: [native] }], hostTarget: [], hostTriple: [], hostFeatures: [],
      emulate: [[module], { engine: 'interpreter', timeLimit: 1 }],
    }],
    [program, memory(program)],
    [native, memory(native)],
    [suite, { conform: [{ targets: [], compilers: [], signatures: ['()'], count: 1 }] }],
    [abi, {
      layoutOf: [{ kind: 'struct', fields: [int] }, target],
      placeCall: [{ params: [{ type: int }], results: [] }, target, target.features, 'win64'],
    }],
    [isa, { ByteBuffer: [8], resolveTarget: [{ triple: target.triple }] }],
    [isa.x86_64, { ...rows(isa.x86_64), Encoder: encoder(target.triple), registerName: [0, 8], avx512Rows: [] }],
    [isa.aarch64, {
      ...rows(isa.aarch64), Encoder: encoder('aarch64-linux-gnu'),
      encodeBitmask: [1, 0], encodeByteMask: [0, 0], encodeFloat32: [0], encodeFloat64: [0, 0],
    }],
    [isa.arm, {
      ...rows(isa.arm), A32Encoder: encoder('armv7-none-eabi'), T32Encoder: encoder('armv7-none-eabi'),
      fits: ['a32', isa.arm.ROWS[0], 0], shiftBy: [0, 1],
    }],
    [isa.riscv, { row: ['add', 64], Encoder: encoder('riscv64-linux-gnu', 64) }],
  ].map(([owner, calls]) => ({ owner, calls, module }));
}

/** The path to each part of `value`, down through plain objects and arrays. */
function pathsIn(value) {
  const isPlain =
    Array.isArray(value) ||
    (value?.constructor === Object &&
      !('triple' in value && 'system' in value) &&
      !('index' in value) &&
      !('sections' in value));
  return Object.keys(isPlain ? value : {}).flatMap((key) => [
    [key],
    ...pathsIn(value[key]).map((path) => [key, ...path]),
  ]);
}

function replaced(value, [key, ...rest], junk) {
  const copy = Array.isArray(value) ? [...value] : { ...value };
  copy[key] = rest.length > 0 ? replaced(value[key], rest, junk) : junk;
  return copy;
}

test('no junk in any part of any argument gives a raw or an internal error', async () => {
  const raw = [];
  for (const [index, group] of soundCalls().entries()) {
    for (const [name, sound] of Object.entries(group.calls)) {
      const changesModule = /^(add[^r]|de|Function)/.test(name);
      const damages = pathsIn(sound)
        .flatMap((path) => JUNK.map((junk) => [path, junk]))
        // Without its list of targets, `conform` runs them all.
        .filter(([path, junk]) => name !== 'conform' || (path.length > 1 && junk !== undefined));
      for (const [path, junk] of [[], ...damages]) {
        const { owner, calls, module } = changesModule ? soundCalls()[index] : group;
        const args = path ? replaced(calls[name], path, junk) : calls[name];
        try {
          const made = await (/^[A-Z]/.test(name)
            ? new owner[name](...args)
            : owner[name](...args));
          made?.dispose?.();
          if (changesModule && name !== 'FunctionBuilder') swage.writeObject(compile(module));
        } catch (error) {
          const isClear = path && /^(Swage|Target|)Error$/.test(error.name);
          if (!isClear) raw.push(`${name} ${path} ${typeof junk}: ${error}`);
        }
      }
    }
  }
  expect(raw).toEqual([]);
});

test('that list has every exported function', () => {
  // `load` is internal, and only the package makes the errors.
  const UNCHECKED = ['SwageError', 'TargetError', 'load'];
  const missing = soundCalls()
    .filter(({ owner }) => owner[Symbol.toStringTag] === 'Module')
    .flatMap(({ owner, calls }) =>
      Object.keys(owner).filter((name) => typeof owner[name] === 'function' && !(name in calls)),
    );
  expect(missing.filter((name) => !UNCHECKED.includes(name))).toEqual([]);
});
