import { Type } from '../../ir/types.js';
import { aeabiHelpers } from '../../targets/arm/helpers.js';
import { divideSigned, divideUnsigned } from './integers.js';
import type { Helper, Term } from './routine.js';

/** The helpers of the Run-time ABI for the Arm Architecture, from libgcc's that do the same. */

type Entry = [string, Helper];

/** How the result of libgcc's comparison of that name compares with zero when it holds. */
const TESTS = { eq: 'eq', lt: 'slt', le: 'sle', gt: 'sgt', ge: 'sge' } as const;

function asPredicate(name: string, { build }: Helper): Helper['build'] {
  const test = TESTS[name.slice(2, 4) as keyof typeof TESTS];
  return (...operands) => (build(...operands) as Term).is(test, 0).to(Type.I32);
}

/** Other compilers call these for `memcpy` and its like. A suffix promises an alignment. */
function memoryHelpers(known: ReadonlyMap<string, Helper>): Entry[] {
  const { Ptr, I32 } = Type;
  const [copy, move, fill] = ['memcpy', 'memmove', 'memset'].map(
    (name) => known.get(name) as Helper,
  );
  const helpers: Record<string, Helper> = {
    memcpy: copy,
    memmove: move,
    memset: {
      params: [Ptr, I32, I32],
      results: [Ptr],
      build: (routine, to, size, byte) => fill.build(routine, to, byte, size),
    },
    memclr: {
      params: [Ptr, I32],
      results: [Ptr],
      build: (routine, to, size) => fill.build(routine, to, size.like(0), size),
    },
  };
  return Object.entries(helpers).flatMap(([name, helper]) =>
    ['', '4', '8'].map((align): Entry => [`__aeabi_${name}${align}`, helper]),
  );
}

export function aeabiSupport(known: ReadonlyMap<string, Helper>): Entry[] {
  const entries = [...aeabiHelpers()].map(([libgcc, own]): Entry => {
    const helper = { ...(known.get(libgcc) as Helper), convention: own.convention };
    if (own.isPredicate) return [own.name, { ...helper, build: asPredicate(libgcc, helper) }];
    if (!own.name.endsWith('divmod')) return [own.name, helper];
    const build = libgcc.startsWith('__u') ? divideUnsigned : divideSigned;
    return [own.name, { ...helper, results: [...helper.results, ...helper.results], build }];
  });
  return [...entries, ...memoryHelpers(known)];
}
