import { expect, test } from 'vitest';
import { CONVENTIONS } from '../../abi/place.js';
import { resolveTarget } from '../../isa/target.js';
import { conform } from '../../src/conform/index.js';
import { caseAt, usualTargets } from '../../src/conform/suite.js';
import { spellCall } from '../../src/ir/text/call-text.js';
import { TRAPS, TWELVE_ARGUMENTS, targetOf } from '../abi/traps.js';
import { canRun } from '../support/configurations.js';

/** LLVM's forms, which clang gets as IR. */
const BEYOND_C = [
  ...['i64, i64', 'i32, bool', 'i8 sext, i16 zext, i32', 'i64, i64, i64, i64', 'i32, i128'],
  ...['f32, f64', 'f32, i32, f64, ptr', 'f32x4, i64x2', 'f32x2, f32'],
].map((results) => `(i32) -> (${results})`);
BEYOND_C.push(
  '(ptr sret, i32)',
  '(i32, struct { i32, i32 } byval, struct { f64, f64, f64 } byval, i32)',
);
const MASKS_AND_I128 = '(i32, m32x2, m8x16, m64x4, i128, struct { i128 }) -> m8x16';

/** No emulator runs it. */
const AVX512 = {
  name: '',
  engine: 'native',
  triple: 'x86_64-linux-gnu',
  features: '+avx512f',
} as const;

const targets = [...usualTargets(), resolveTarget(AVX512)];
const trapTargets = Object.keys(TRAPS).map(targetOf);
const nameOf = ({ triple, abi, features }: (typeof targets)[number]) =>
  `${triple} ${abi} ${features.names}`;

test('the matrix has every convention, and the target of every trap', () => {
  // No target names a scalable variant, and each is tested with its back end.
  const covered = targets.flatMap(({ abi }) => [abi, CONVENTIONS[abi].scalableVariant ?? abi]);
  expect(new Set(covered)).toEqual(new Set(Object.keys(CONVENTIONS)));
  expect(targets.map(nameOf)).toEqual(expect.arrayContaining(trapTargets.map(nameOf)));
});

/** By its spelling alone. */
function hasVectorInAggregate(signature: string) {
  const depthAt = (at: number) =>
    signature.slice(0, at).split('{').length - signature.slice(0, at).split('}').length;
  return [...signature.matchAll(/\b[ifm]\d+x\d+/g)].some(({ index }) => depthAt(index) > 0);
}

function randomSignatures(target: (typeof targets)[number], count: number) {
  return Array.from({ length: count }, (_, at) => spellCall(caseAt(at, target, {})[0].call));
}

// The first target of each convention gets a hundred random signatures, and its variants fewer.
for (const target of targets) {
  test.runIf(!target.features.has('avx512f') || canRun(AVX512))(
    `calls go both ways on ${nameOf(target)}`,
    () => {
      const isFirst = target === targets.find(({ abi }) => abi === target.abi);
      const traps = Object.values(TRAPS).filter(
        (_, at) => nameOf(trapTargets[at]) === nameOf(target),
      );
      const inC = [TWELVE_ARGUMENTS, ...traps.flat().map(([signature]) => signature)];
      const signatures = isFirst ? [...inC, ...BEYOND_C, MASKS_AND_I128] : inC;
      const count = isFirst ? 100 : 15;
      const compilers = /darwin|msvc/.test(target.triple) ? ['clang-19'] : ['clang-19', 'gcc'];

      const results = conform({ targets: [target], compilers, signatures, count });
      expect(results.flatMap(({ minimal }) => minimal ?? [])).toEqual([]);
      const [own, clang, gcc] = results;
      expect(own.passed).toBe(count + signatures.length);
      for (const { passed, disagreements, spared } of results.slice(1))
        expect(passed + disagreements.length + spared.length).toBe(own.passed);
      const all = [...signatures, ...randomSignatures(target, count)];
      const lacksI128 = (text: string) => target.pointerBytes < 8 && text === MASKS_AND_I128;
      const lacksNeon = target.abi === 'aapcs-vfp' && !target.features.has('neon');
      expect(clang.spared).toEqual(
        all.filter((text) => lacksI128(text) || (lacksNeon && hasVectorInAggregate(text))),
      );
      expect(clang.passed).toBeGreaterThan(0.7 * (own.passed - clang.spared.length));
      if (gcc)
        expect(gcc.spared).toEqual(
          all.filter((text) => lacksI128(text) || BEYOND_C.includes(text)),
        );
    },
  );
}

test('RISC-V flattens past empty unions and arrays as clang does, and says that gcc differs', () => {
  const differing = ['struct { union {}, i32, f64 }', 'struct { [2 x struct {}], f32, i32 }'];
  const agreed = ['struct { union {}, f64 }', 'struct { struct {}, f64, i32 }'];
  const [, clang, gcc] = conform({
    targets: [resolveTarget({ triple: 'riscv64-linux-gnu' })],
    compilers: ['clang-19', 'gcc'],
    signatures: [...differing, ...agreed].flatMap((type) => [`(${type})`, `() -> ${type}`]),
  });
  expect(clang.passed).toBe(8);
  expect(gcc).toMatchObject({ passed: 4, failures: [] });
  expect(gcc.disagreements.map(({ message }) => message)).toEqual(
    Array(4).fill(expect.stringContaining('empty union')),
  );
});
