import { expect, test } from 'vitest';
import { compile, declare, define, Module, resolveTarget } from '../../src/index.js';

/** The code and line of each warning that building `body` gives. */
function warningsOf(body) {
  const module = new Module(resolveTarget({ triple: 'x86_64-linux-gnu' }));
  const twice = (name) => declare(module, name, { result: 'i32', returnsTwice: true });
  const c = {
    setjmp: twice('setjmp'),
    getcontext: twice('getcontext'),
    work: declare(module, 'work', { result: 'i32' }),
  };
  define(module, 'f', { params: ['i32', 'ptr'], result: 'i32', export: true }, (b, n, p) => {
    b.at('main.src', 1, 1);
    return body(b, { ...c, n, p, v: b.variable('i32', 0), isZero: (x) => b.icmp('eq', x, 0) }) ?? n;
  });
  const warnings = [];
  compile(module, { onWarning: ({ code, position }) => warnings.push(`${code}:${position.line}`) });
  return warnings;
}

// biome-ignore format: one callback to a line
test.each([
  [true, (b, { n, isZero }) => b.if(isZero(n), () => b.add(n, 1))],
  [true, (b, { n, isZero }) => b.if(isZero(n), () => {}, () => 5)],
  [true, (b, { n, v, isZero }) => b.if(isZero(n), () => [v.get(), n])],
  [true, (b, { n, isZero }) => b.if(isZero(n), async () => {})],
  [true, (b, { n }) => b.for(0, n, (i) => b.mul(i, i))],
  [true, (b, { n, isZero }) => b.while(() => isZero(n), () => {}, () => b.add(n, 1))],
  [true, (b, { p }) => b.forLanes('f32xN', 8, ({ load }) => load(p))],
  [false, (b, { n, isZero, work }) => b.if(isZero(n), () => b.call(work, []))],
  [false, (b, { n, p, isZero }) => b.if(isZero(n), () => b.atomicRmw('add', 'relaxed', p, n))],
  [false, (b, { n, p, isZero }) => b.if(isZero(n), () => b.load('i32', p, { volatile: true }))],
  [false, (b, { n, isZero }) => b.if(isZero(n), () => n.type === 'i64' && b.trap())],
  [false, (b, { n, isZero }) => b.if(isZero(n), () => [].push(b.add(n, 1)))],
])('a callback loses its result: %s, in %s', (warns, body) => {
  expect(warningsOf(body)).toEqual(warns ? ['ignored-argument:1'] : []);
});

const setAndWork = (b, { v, work }) => {
  b.at('main.src', 2, 1);
  v.set(b.add(v.get(), 1));
  b.call(work, []);
};

test.each([
  ['read on the second return', true, 'setjmp', (_, { v }) => v.get()],
  ['not read then', false, 'setjmp', () => 0],
  ['set again before it is read', false, 'setjmp', (_, { v }) => v.set(3) ?? v.get()],
  ['read after a second zero', true, 'getcontext', () => 0],
])('a variable that is set after the first return and %s', (_, warns, callee, later) => {
  const body = (b, it) => {
    b.if(it.isZero(b.call(it[callee], [])), () => {
      setAndWork(b, it);
      b.ret(it.v.get());
    });
    return later(b, it);
  };
  expect(warningsOf(body)).toEqual(warns ? ['stale-variable:2'] : []);
});

test('a variable that is set before the call, or after the last one, is sound', () => {
  const body = (b, it) => {
    b.for(0, it.n, () => {
      it.v.set(b.add(it.v.get(), 1));
      b.if(it.isZero(b.call(it.setjmp, [])), () => b.call(it.work, []));
    });
    return it.v.get();
  };
  expect(warningsOf(body)).toEqual([]);
});
