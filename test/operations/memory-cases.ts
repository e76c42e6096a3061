import { ORDERINGS, type Ordering, UPDATES } from '../../src/ir/access.js';
import type { Value } from '../../src/ir/body.js';
import type { FunctionBuilder } from '../../src/ir/builder.js';
import { OPERATIONS } from '../../src/ir/operations.js';
import { isVector, Type, typeName } from '../../src/ir/types.js';
import {
  type Case,
  isLiteral,
  isNarrow,
  operand,
  type Source,
  titleOf,
  toIsize,
  typesOf,
} from './case.js';
import { withExtensions } from './lane-wise-cases.js';
import { boundaries, product, sampleRows, wrapped } from './values.js';

/** Cases for the operations on memory, which work on the scratch bytes of each row. */

const DISPLACEMENTS = [
  1,
  -1,
  127,
  128,
  -129,
  255,
  -257,
  2048,
  4096,
  32768,
  2 ** 31 - 1,
  -(2 ** 31),
];

/** The same pointer, in a form that no pass sees through. */
function opaque(b: FunctionBuilder, pointer: Value) {
  const slot = b.stackSlot(8, 8);
  b.store(pointer, slot, { volatile: true });
  return b.load(Type.Ptr, slot, { volatile: true });
}

/** Ways to reach `scratch + 64`, given an i64 that holds 3. */
function addressForms(type: Type) {
  type Form = (b: FunctionBuilder, scratch: Value, three: Value) => Value;
  const forms: Record<string, Form> = {};
  const brief = isVector(type) || type === Type.I128;
  for (const bytes of brief ? [1, 4096] : DISPLACEMENTS) {
    forms[`displaced by ${bytes}`] = (b, scratch) =>
      b.offset(opaque(b, b.offset(b.offset(scratch, 64), -bytes)), bytes);
  }
  for (const shift of brief ? [4] : [0, 1, 2, 3, 4]) {
    forms[`indexed by ${1 << shift}`] = (b, scratch, three) => {
      const index = b.shl(toIsize(b, three), b.int(b.module.isize, shift));
      return b.offset(b.ptradd(scratch, index), 64 - (3 << shift));
    };
  }
  return Object.entries(forms);
}

const ACCESSES = [
  { note: 'aligned', offset: 64, options: (size: number) => ({ align: size }) },
  { note: 'misaligned', offset: 61, options: () => ({ align: 1 }) },
  { note: 'aligned to 2', offset: 62, options: () => ({ align: 2 }) },
  { note: 'volatile', offset: 64, options: () => ({ volatile: true }) },
];

export function loadCases(): Case[] {
  return typesOf(OPERATIONS.load.takes).flatMap((type) => {
    const operands = [operand(Type.I64)];
    const loading = (note: string, emit: Case['emit']): Case => {
      const title = `${typeName(type)} ${note}`;
      return { title, operands, rows: () => [[3n]], scratchBytes: 128, emit };
    };
    return [
      ...ACCESSES.map(({ note, offset, options }) =>
        loading(note, (b, _, scratch) => {
          const address = b.offset(scratch, offset);
          return withExtensions(b, b.load(type, address, options(b.module.sizeOf(type))));
        }),
      ),
      ...addressForms(type).map(([note, form]) =>
        loading(note, (b, [three], scratch) => [b.load(type, form(b, scratch, three))]),
      ),
      loading('before a store to it', (b, _, scratch) => {
        const value = b.load(type, scratch);
        b.store(b.int(Type.I8, 1), opaque(b, scratch));
        return [value, b.load(type, scratch)];
      }),
    ];
  });
}

export function storeCases(): Case[] {
  return typesOf(OPERATIONS.store.takes).flatMap((type) => {
    const storing = (source: Source, note: string, emit: Case['emit']): Case => {
      const operands = [operand(Type.I64), operand(type, source)];
      const rows = () => sampleRows([type]).map((row) => [3n, ...row]);
      return { title: titleOf(operands.slice(1), note), operands, rows, scratchBytes: 192, emit };
    };
    const literals = isVector(type) ? [0n, sampleRows([type])[0][0]] : boundaries(type);
    const sources: Source[] = [...literals, isNarrow(type) ? 'cut' : 'memory'];
    return [
      ...ACCESSES.map(({ note, offset, options }) =>
        storing('register', note, (b, [, value], scratch) => {
          b.store(value, b.offset(scratch, offset), options(b.module.sizeOf(type)));
          return [];
        }),
      ),
      ...addressForms(type).map(([note, form]) =>
        storing('register', note, (b, [three, value], scratch) => {
          b.store(value, form(b, scratch, three));
          return [];
        }),
      ),
      ...sources.map((source) =>
        storing(source, '', (b, [, value], scratch) => {
          b.store(value, b.offset(scratch, 64));
          return [];
        }),
      ),
      ...(typesOf('integer').includes(type) ? READ_MODIFY_WRITE : []).flatMap((name) =>
        (['register', 5n] as const).map((source) =>
          storing(source, `${name} in place`, (b, [, value], scratch) => {
            b.store(b[name](b.load(type, scratch), value), scratch);
            return [];
          }),
        ),
      ),
    ];
  });
}

const READ_MODIFY_WRITE = ['add', 'sub', 'and', 'or', 'xor', 'shl'] as const;

export function ptraddCases(): Case[] {
  const offsets: Source[] = [
    'register',
    'memory',
    0n,
    ...wrapped(Type.I64, [...DISPLACEMENTS, 2 ** 40]),
  ];
  return offsets.map((source) => {
    const operands = [operand(Type.Ptr), operand(Type.I64, source)];
    return {
      title: titleOf(operands),
      operands,
      rows: () => product([boundaries(Type.Ptr), boundaries(Type.I64)]),
      emit: (b, [pointer, offset]) => [b.ptradd(pointer, toIsize(b, offset))],
    };
  });
}

const SIZES = [
  ...Array.from({ length: 18 }, (_, size) => size),
  ...[23, 24, 31, 32, 33, 47, 48, 63, 64, 65, 96, 127, 128, 129, 200, 256, 257, 300],
];

/** Where a block operation writes and reads, and the alignment that it states. */
const BLOCK_PLACES = {
  memcpy: [
    [320, 0, 16],
    [323, 1, 1],
    [5, 5, 1],
  ],
  memmove: [
    [16, 0, 16],
    [0, 8, 8],
    [4, 3, 1],
    [3, 6, 1],
  ],
  memset: [
    [16, 0, 16],
    [3, 0, 1],
  ],
};

export function blockCases(name: keyof typeof BLOCK_PLACES, inline = false): Case[] {
  const bytes: Source[] = name === 'memset' ? ['cut', 0n, 0x9cn] : [0n];
  const sizes: Source[] = ['register', ...SIZES.map(BigInt)];
  return BLOCK_PLACES[name].flatMap(([to, from, align]) =>
    bytes.flatMap((byte) =>
      sizes.map((size): Case => {
        const operands = [operand(Type.I64, size), operand(Type.I8, byte)];
        const lengths = size === 'register' ? [SIZES.map(BigInt)] : [];
        return {
          title: titleOf(operands, `to ${to} from ${from}${inline ? ' inline' : ''}`),
          operands,
          rows: () => product([...lengths, [0x41n, 0xf3n]]),
          scratchBytes: 640,
          emit(b, [length, fill], scratch) {
            const source = name === 'memset' ? fill : b.offset(scratch, from);
            const { isize } = b.module;
            const count = typeof size === 'bigint' ? b.int(isize, size) : toIsize(b, length);
            b[name](b.offset(scratch, to), source, count, { align, inline });
            return [];
          },
        };
      }),
    ),
  );
}

type Atomic = (b: FunctionBuilder, address: Value, values: Value[]) => Value | undefined;

/** Memory starts as the first operand. A narrow cell lies inside a word that must not change. */
function atomicCases(note: string, sources: Source[], apply: Atomic, only?: Type[]): Case[] {
  return (only ?? ATOMIC_TYPES).map((type) => {
    const cut = (source: Source) => (source === 'cut' && !isNarrow(type) ? 'register' : source);
    const operands = ['register' as const, ...sources].map((source) => operand(type, cut(source)));
    const values = boundaries(type).filter((_, index) => index % 2 === 0);
    const variables = operands.filter((each) => !isLiteral(each));
    return {
      title: titleOf(operands, note),
      operands,
      rows: () => product(variables.map((_, index) => (index < 2 ? values : values.slice(-1)))),
      scratchBytes: 64,
      emit(b, [initial, ...rest], scratch) {
        const address = b.offset(scratch, b.module.sizeOf(type));
        b.store(initial, address);
        const result = apply(b, address, [...rest, initial]);
        return result ? withExtensions(b, result) : [];
      },
    };
  });
}

const ATOMIC_TYPES = typesOf(OPERATIONS.atomic_load.takes);
const ATOMIC_INTEGERS = ATOMIC_TYPES.filter((type) => type !== Type.Ptr);

export function atomicLoadCases(): Case[] {
  const orderings: Ordering[] = ['relaxed', 'acquire', 'seq_cst'];
  return orderings.flatMap((ordering) =>
    atomicCases(ordering, [], (b, address, [x]) => b.atomicLoad(ordering, b.typeOf(x), address)),
  );
}

export function atomicStoreCases(): Case[] {
  const orderings: Ordering[] = ['relaxed', 'release', 'seq_cst'];
  return orderings.flatMap((ordering) =>
    (['cut', 0n] as const).flatMap((source) =>
      atomicCases(
        ordering,
        [source],
        (b, address, [x]) => void b.atomicStore(ordering, x, address),
      ),
    ),
  );
}

export function atomicUpdateCases(): Case[] {
  return UPDATES.flatMap((update, index) => {
    const ordering = ORDERINGS[index % ORDERINGS.length];
    const types = update === 'xchg' ? ATOMIC_TYPES : ATOMIC_INTEGERS;
    const used: Atomic = (b, address, [x]) => b.atomicRmw(update, ordering, address, x);
    const unused: Atomic = (b, address, [x]) => void b.atomicRmw(update, 'seq_cst', address, x);
    return [
      ...atomicCases(update, ['cut'], used, types),
      ...atomicCases(update, [0x81n], used, types),
      ...atomicCases(`${update} unused`, ['register'], unused, types),
    ];
  });
}

export function exchangeCases(): Case[] {
  return ORDERINGS.flatMap((ordering) => [
    ...atomicCases(ordering, ['cut', 'cut'], (b, at, [x, y]) => b.cmpxchg(ordering, at, x, y)),
    ...atomicCases(`${ordering} tested`, ['cut', 9n], (b, at, [x, y]) =>
      b.icmp('eq', b.cmpxchg(ordering, at, x, y), x),
    ),
    ...atomicCases(ordering, [0n, 'register'], (b, at, [x, y]) => b.cmpxchg(ordering, at, x, y)),
  ]);
}

export function barrierCases(): Case[] {
  return atomicCases(
    '',
    [],
    (b, address) => {
      b.barrier();
      return b.load(Type.I32, address);
    },
    [Type.I32],
  );
}

export function fenceCases(): Case[] {
  return ORDERINGS.slice(1).flatMap((ordering) => {
    const fenced: Atomic = (b, address) => {
      b.fence(ordering);
      return b.load(Type.I32, address);
    };
    return atomicCases(ordering, [], fenced, [Type.I32]);
  });
}
