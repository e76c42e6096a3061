import { describe, expect, test } from 'vitest';
import {
  array,
  declare,
  define,
  FunctionBuilder,
  layoutOf,
  Module,
  parse,
  print,
  resolveTarget,
  struct,
  Type,
  union,
  verify,
} from '../../src/index.js';
import { OPERATIONS } from '../../src/ir/operations.js';
import { emulate, hostTarget, jit } from '../../src/run/index.js';

const TRIPLES = ['aarch64-linux-gnu', 'thumbv7em-none-eabi', 'riscv32-none-elf'];
const WAYS = [
  ['natively', hostTarget(), (module) => jit(module, { check: true })],
  ['unoptimised', hostTarget(), (module) => jit(module, { optimize: 'none' })],
  ['interpreted', hostTarget(), (module) => emulate(module, { engine: 'interpreter' })],
  ...TRIPLES.map((triple) => [triple, resolveTarget({ triple }), emulate]),
];
const INTEGER = { params: ['i32'], result: 'i32', export: true };

describe.each(WAYS)('%s', (_, target, run) => {
  function compiled(options, body, use) {
    const module = new Module(target);
    const fn = define(module, 'f', { ...options, export: true }, body);
    const program = run(module);
    use(program.get(fn));
    program.dispose();
  }

  test('variables keep their values through branches and loops', () => {
    const steps = (n) => (n === 1 ? 0 : 1 + steps(n % 2 ? 3 * n + 1 : n / 2));
    const body = (b, start) => {
      const [n, count] = [b.variable('i32', start), b.variable('i32', 0)];
      b.while(
        () => b.icmp('ne', n.get(), 1),
        () =>
          b.if(
            b.trunc(n.get(), 'bool'),
            () => n.set(b.add(b.mul(3, n.get()), 1)),
            () => n.set(b.lshr(n.get(), 1)),
          ),
        () => count.set(b.add(count.get(), 1)),
      );
      return count.get();
    };
    compiled(INTEGER, body, (f) =>
      expect([1, 6, 27].map((n) => f(n))).toEqual([1, 6, 27].map(steps)),
    );
  });

  test('break and continue reach the innermost loop, or the one that they name', () => {
    function expected(n) {
      let sum = 0;
      outer: for (let i = -2; i < n; i++) {
        for (let j = 0; j < 9; j++) {
          if (j === 1) continue;
          if (i === 3) continue outer;
          if (j > i) break;
          if (sum > 200) break outer;
          sum += i * j;
        }
        sum++;
      }
      return sum;
    }
    const body = (b, n) => {
      const sum = b.variable('i32', 0);
      b.for(-2, n, (i, outer) => {
        b.for(b.literal('i32', 0), 9, (j) => {
          b.if(b.icmp('eq', j, 1), () => b.continue());
          b.if(b.icmp('eq', i, 3), () => b.continue(outer));
          b.if(b.icmp('sgt', j, i), () => b.break());
          b.if(b.icmp('sgt', sum.get(), 200), () => b.break(outer));
          sum.set(b.add(sum.get(), b.mul(i, j)));
        });
        sum.set(b.add(sum.get(), 1));
      });
      return sum.get();
    };
    const inputs = [-5, 0, 3, 6, 50];
    compiled(INTEGER, body, (f) => expect(inputs.map((n) => f(n))).toEqual(inputs.map(expected)));
  });

  test('a function may return on every path, loop without end, and have dead code', () => {
    const body = (b, x) => {
      const n = b.variable('i32', x);
      b.while(
        () => true,
        () => {
          b.if(
            b.icmp('slt', n.get(), 10),
            () => b.ret(n.get()),
            () => {
              n.set(b.sdiv(n.get(), 10));
              b.continue();
              n.set(0);
            },
          );
        },
      );
    };
    compiled(INTEGER, body, (f) => expect([f(7), f(4096)]).toEqual([7, 4]));
  });

  test('labels make any control flow, with a switch that falls through', () => {
    const body = (b, x) => {
      const total = b.variable('i32', 0);
      const [one, two, end] = [b.label(), b.label(), b.label()];
      b.switch(
        x,
        [
          [1, one],
          [2, { label: two, weight: 9 }],
        ],
        end,
      );
      b.place(one);
      total.set(b.add(total.get(), 10));
      b.place(two);
      total.set(b.add(total.get(), 1));
      b.branch(b.icmp('slt', total.get(), 20), one, end);
      b.place(end);
      return total.get();
    };
    compiled(INTEGER, body, (f) => expect([f(0), f(1), f(2)]).toEqual([0, 22, 23]));
  });

  test('forLanes touches each element and nothing past them', () => {
    const body = (b, a, x, y, n) =>
      b.forLanes('f32xN', n, ({ load, store }) => {
        store(b.fadd(b.fmul(b.splat('f32xN', a), load(x)), load(y)), y);
      });
    compiled({ params: ['f32', 'ptr', 'ptr', 'isize'] }, body, (saxpy) => {
      for (const n of [0, 1, 16, 37]) {
        const x = Float32Array.from({ length: 40 }, (_, index) => index);
        const y = new Float32Array(40).fill(0.5);
        saxpy(2, x, y, n);
        expect([...y]).toEqual([...x].map((value) => (value < n ? 2 * value + 0.5 : 0.5)));
      }
    });
  });

  test('structs go in and out by value, with fields by name', () => {
    const Inner = struct({ tag: 'i8', wide: 'f64' }, { packed: true });
    const Outer = struct({ on: 'bool', inner: Inner, list: array('i16', 3), size: 'isize' });
    const body = (b, outer) => {
      const inner = b.field(Outer, outer, 'inner');
      b.storeField(b.fmul(b.loadField(Inner, inner, 'wide'), 2), Inner, inner, 'wide');
      b.storeField(b.not(b.loadField(Outer, outer, 'on')), Outer, outer, 'on');
      b.store(b.literal('i16', -9), b.element('i16', b.field(Outer, outer, 'list'), 2));
      return outer;
    };
    const given = { on: false, inner: { tag: -3, wide: 1.25 }, list: [1, 2, 3], size: -4 };
    compiled({ params: [Outer], result: Outer }, body, (f) => {
      expect(f(given)).toEqual({
        on: true,
        inner: { tag: -3, wide: 2.5 },
        list: [1, 2, -9],
        size: -4,
      });
      expect(given.list).toEqual([1, 2, 3]);
    });
  });

  test('unions, vectors, narrow integers and several results', () => {
    const Bits = union({ float: 'f32', bits: 'i32' });
    const options = {
      params: [Bits, 'i32x4', 'i8 zext'],
      result: [Bits, 'i32x4', 'm32x4', 'i8 zext', 'i8 sext', 'i64'],
    };
    const body = (b, bits, lanes, byte) => [
      bits,
      b.shuffle(lanes, 0, [3, 4, 1, 0]),
      b.icmp('sgt', lanes, b.literal('i32x4', [0, 9, 0, 9])),
      byte,
      byte,
      2n ** 62n + 1n,
    ];
    compiled(options, body, (f) =>
      expect(f({ float: 1 }, Int32Array.of(1, 2, 3, 4), 200)).toEqual([
        { float: 1, bits: 0x3f800000 },
        [4, 0, 2, 1],
        [true, false, true, false],
        200,
        -56,
        2n ** 62n + 1n,
      ]),
    );
  });

  test('views of one buffer still overlap, and a struct may hold one', () => {
    const Slice = struct({ data: 'ptr', length: 'isize' });
    const body = (b, slice, to) =>
      b.for(0, b.loadField(Slice, slice, 'length'), (i) => {
        const from = b.element('i32', b.loadField(Slice, slice, 'data'), i);
        b.store(b.add(b.load('i32', from), 1), b.element('i32', to, i));
      });
    compiled({ params: [Slice, 'ptr'] }, body, (f) => {
      const all = new Int32Array(6);
      f({ data: all.subarray(1), length: 3 }, all.subarray(2));
      expect([...all]).toEqual([0, 0, 1, 2, 3, 0]);
    });
  });

  test('declared functions call each other, directly and through pointers', () => {
    const module = new Module(target);
    const [even, odd] = ['even', 'odd'].map((name) => declare(module, name, INTEGER));
    define(module, even, (b, n) => {
      b.if(b.icmp('eq', n, 0), () => b.ret(1));
      b.tailCall(odd, [b.sub(n, 1)]);
    });
    define(module, odd, (b, n) => {
      b.if(b.icmp('eq', n, 0), () => b.ret(0));
      return b.callIndirect(INTEGER, b.addr(even), [b.sub(n, 1)]);
    });
    const program = run(module);
    expect([10, 11].map((n) => program.get('even')(n))).toEqual([1, 0]);
    program.dispose();
  });
});

test('every operation of the IR can be built, and the text says the same', () => {
  const module = new Module(hostTarget());
  const Pair = struct({ a: 'i32', b: 'f64' }, { name: 'Pair' });
  const type = { params: ['ptr'], variadic: true };
  const other = declare(module, 'other', type);
  define(module, 'all', type, (b, p) => {
    const values = ['i32', 'i64', 'f32', 'f64', 'i8x16', 'i16x8', 'i32x4', 'f32x4', 'f64x2'].map(
      (name) => b.load(name, p),
    );
    const [word, , , , bytes, , lanes] = values;
    const mask = b.icmp('eq', lanes, 0);
    for (const [name, { form }] of Object.entries(OPERATIONS)) {
      if (!['unary', 'binary', 'ternary', 'convert'].includes(form)) continue;
      const method = name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
      const count = ['unary', 'binary', 'ternary'].indexOf(form) + 1;
      const attempts = [...values, mask].flatMap((value) =>
        form === 'convert' ? values.map((to) => [value, to.type]) : [Array(count).fill(value)],
      );
      attempts.some((operands) => {
        try {
          return b[method](...operands);
        } catch {
          return false;
        }
      });
    }
    b.select(b.fcmp('olt', 0, values[2]), b.extractLane(b.insertLane(lanes, 1, 2), 3), 7);
    b.lookup(bytes, b.shuffle(bytes, b.splat('i8x16', 1), Array(16).fill(17)));
    b.storeMasked(b.loadMasked('i32x4', p, mask), p, b.whileLt('i32x4', b.firstOn(mask), 9));
    b.gather('f32x4', b.ptradd(p, b.lanes('f32xN')), b.iota('i32x4'), true);
    b.memcpy(p, b.string('text'), 5);
    b.memmove(p, p, 1);
    b.store(word, p, { volatile: true });
    b.memset(p, 0, 8, { align: 8 });
    b.atomicStore('release', b.atomicLoad('acquire', 'i32', p), p);
    b.cmpxchg('seq_cst', p, b.atomicRmw('add', 'relaxed', p, word), 0);
    b.fence('seq_cst');
    b.barrier();
    b.debugTrap();
    const [mark, list] = [b.stackSave(), b.stackSlot(array('i64', 4))];
    b.vaStart(list);
    b.vaCopy(b.stackAlloc(32), list);
    b.vaArgInto(Pair, list, p);
    b.stackRestore(mark);
    b.call(other, [p, b.vaArg('f64', list), ['i8 sext', -1], [Pair, p]], { inline: 'never' });
    b.callIndirect(type, b.addr(other), [p]);
    const has = b.hasFeature('x86_64:avx2');
    b.if(has, () => b.tailCall(other, [p]));
    b.if(has, () => b.tailCallIndirect(type, p, [p]));
    b.if(has, () => b.trap());
    b.if(has, () => b.unreachable());
    const end = b.label();
    b.switch(word, [], end);
    b.place(end);
    b.if(has, () => {});
  });
  verify(module);
  const text = print(module);
  const missing = Object.entries(OPERATIONS).filter(
    ([name, { form }]) => form !== 'internal' && !new RegExp(`(= |^  )${name}\\b`, 'm').test(text),
  );
  expect(missing.map(([name]) => name)).toEqual([]);
  expect(text).toMatch(/@other\(%\w+, \.\.\. f64 %\w+, i8 sext -1, Pair %\w+\)/);
  verify(parse(text, module.target));
});

test('a layout is the target’s', () => {
  const Node = struct({ tag: 'i8', next: 'ptr', size: 'isize', value: 'f64' });
  const on = (triple) => layoutOf(new Module(resolveTarget({ triple })), Node);
  expect(on('x86_64-linux-gnu')).toEqual({
    size: 32,
    align: 8,
    offsets: { tag: 0, next: 8, size: 16, value: 24 },
  });
  expect(on('armv7-none-eabi')).toEqual({
    size: 24,
    align: 8,
    offsets: { tag: 0, next: 4, size: 8, value: 16 },
  });
});

test('making SSA form does not recurse along a chain of branches', () => {
  const module = new Module(hostTarget());
  define(module, 'f', INTEGER, (b, x) => {
    const [early, count] = [b.variable('i32', 7), b.variable('i32', 0)];
    for (let step = 0; step < 20_000; step++) {
      b.if(b.icmp('sgt', x, step), () => count.set(b.add(count.get(), 1)));
    }
    return b.add(early.get(), count.get());
  });
  expect(emulate(module, { engine: 'interpreter' }).get('f')(1234)).toBe(1241);
});

test('FunctionBuilder has the same variables and loops, on plain handles', () => {
  const module = new Module(hostTarget());
  const Row = { kind: 'struct', fields: [Type.I8, Type.I32] };
  const signature = {
    params: [{ type: Type.Ptr }, { type: Type.I64 }],
    results: [{ type: Type.I32 }],
  };
  const b = new FunctionBuilder(module, module.addFunction('f', signature, { export: true }));
  const sum = b.variable(b.int(Type.I32, 0));
  b.for(b.int(Type.I64, 0), b.params[1], (index) => {
    const row = b.ptradd(b.params[0], b.mul(index, b.int(Type.I64, 8)));
    const value = b.load(Type.I32, b.offset(row, b.offsetOf(Row, 1)));
    b.if(b.icmp('slt', value, b.int(Type.I32, 0)), () => b.break());
    b.set(sum, b.add(b.get(sum), value));
  });
  b.ret(b.get(sum));
  expect(() => verify(module)).toThrow(/error\[unfinished\]: @f is not finished/);
  expect(() => b.set(sum, b.params[0])).toThrow(/holds i32, not ptr/);
  expect(() => b.enter(99)).toThrow(/bad-handle/);
  b.finish();
  expect(() => b.trap()).toThrow(/error\[finished\]/);
  expect(jit(module).get('f')(Int32Array.of(9, 1, 9, 2, 9, -1, 9, 4), 4)).toBe(3);
});
