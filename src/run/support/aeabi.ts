import { Type } from '../../ir/types.js';
import { aeabiHelpers } from '../../targets/arm/helpers.js';
import { divideSigned, divideUnsigned } from './integers.js';
import { type Helper, helper, type NamedHelper, type Term } from './routine.js';

/** The helpers of the Run-time ABI for the Arm Architecture, from libgcc's that do the same. */

/** How the result of libgcc's comparison of that name compares with zero when it holds. */
const TESTS = { eq: 'eq', lt: 'slt', le: 'sle', gt: 'sgt', ge: 'sge' } as const;

function asPredicate(name: string, { build }: Helper): Helper['build'] {
  const test = TESTS[name.slice(2, 4) as keyof typeof TESTS];
  return (...operands) => (build(...operands) as Term).is(test, 0).to(Type.I32);
}

/** Other compilers call these for `memcpy` and its like. A suffix promises an alignment. */
function memoryHelpers(known: ReadonlyMap<string, Helper>): NamedHelper[] {
  const { Ptr, I32 } = Type;
  const [copy, move, fill] = ['memcpy', 'memmove', 'memset'].map(
    (name) => known.get(name) as Helper,
  );
  return ['', '4', '8'].flatMap((align): NamedHelper[] => [
    [`__aeabi_memcpy${align}`, copy],
    [`__aeabi_memmove${align}`, move],
    helper(`__aeabi_memset${align}`, [Ptr, I32, I32], [Ptr], (routine, to, size, byte) =>
      fill.build(routine, to, byte, size),
    ),
    helper(`__aeabi_memclr${align}`, [Ptr, I32], [Ptr], (routine, to, size) =>
      fill.build(routine, to, size.like(0), size),
    ),
  ]);
}

export function aeabiSupport(known: ReadonlyMap<string, Helper>): NamedHelper[] {
  const entries = [...aeabiHelpers()].map(([libgcc, own]): NamedHelper => {
    const base = { ...(known.get(libgcc) as Helper), convention: own.convention };
    if (own.isPredicate) return [own.name, { ...base, build: asPredicate(libgcc, base) }];
    if (!own.name.endsWith('divmod')) return [own.name, base];
    const build = libgcc.startsWith('__u') ? divideUnsigned : divideSigned;
    return [own.name, { ...base, results: [...base.results, ...base.results], build }];
  });
  return [...entries, ...memoryHelpers(known)];
}
