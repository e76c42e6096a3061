import { describe, expect, test } from 'vitest';
import { encoderFor } from '../../isa/arm/encoder.js';
import type { Operand } from '../../isa/arm/encoding.js';
import { ARM_FEATURES } from '../../isa/arm/features.js';
import * as arm from '../../isa/arm/index.js';
import { OPERAND_PATTERN } from '../../isa/arm/row.js';
import { ByteBuffer } from '../../isa/byte-buffer.js';
import { FeatureSet } from '../../isa/features.js';
import { assembleWithLlvm, openCapstone, toHex } from '../support/assemblers.js';

const { Condition, Flags, ROWS, fits, row } = arm;
const ALL_FEATURES = ['neon', 'vfp4', 'hwdiv', 'hwdiv-arm'];
const LLVM_FEATURES = ALL_FEATURES.map((name) => `+${name}`).join();
const PC_BIAS = { a32: 8, t32: 4 };
const TRIPLES = { a32: 'armv7a', t32: 'thumbv7a' };

interface Manner {
  condition?: arm.Condition;
  flags?: arm.Flags;
  features?: string[];
}

function encode(set: arm.InstructionSet, form: arm.Row, values: number[], manner: Manner = {}) {
  const { condition = Condition.Always, flags = Flags.Keep, features = ALL_FEATURES } = manner;
  const encoder = encoderFor(set, new ByteBuffer(), FeatureSet.of(ARM_FEATURES, features));
  if (encoder instanceof arm.T32Encoder && needsIt(form, condition)) encoder.it([condition]);
  encoder.encodeIf(condition, flags, form, ...values);
  return encoder.out.toBytes();
}

const needsIt = ({ signature }: arm.Row, condition: arm.Condition) =>
  condition !== Condition.Always && !/^b(\.w)? /.test(signature);

const range = (length: number) => Array.from({ length }, (_, n) => n);

/** Each power of two and the ends of the ranges that stop there, at every step. */
const BOUNDARIES = range(26).flatMap((bit) => [0, 1, 2, 4].map((below) => 2 ** bit - below));
const NUMBERS = [...new Set([...BOUNDARIES, ...BOUNDARIES.map((n) => 0 - n)])];
const PATTERNS = [0xab00ab, 0xab00ab00, 0xabababab, 0xf000000f, 0xabff, 0xabffff, 0x1234].concat(
  range(25).map((shift) => (0x81 << shift) >>> 0),
);

function candidatesFor({ name, file }: Operand): number[] {
  if (file || name === 'Last') return [0, 1, 2, 4, 7, 8, 13, 14, 15, 16, 31];
  if (name === 'Target') return NUMBERS.flatMap((n) => [n + 4, n + 8]);
  if (name === 'List')
    return [0x41, 0xff, 0x4010, 0x8010, 0x5ff0, 0x9ff0, 0x100, 0x4000, 0x8000, 2];
  if (name === 'Imm') return [...BOUNDARIES.filter((n) => n >= 0), ...PATTERNS];
  return name === 'Shift' ? [4, 5, 6, 7, 8, 16, 32, 64, 127] : NUMBERS;
}

function spell(set: arm.InstructionSet, { name, file }: Operand, value: number) {
  if (file || name === 'Last') return `${(file ?? 'D').toLowerCase()}${value}`;
  if (name === 'Target') return `#${value - PC_BIAS[set]}`;
  if (name === 'Shift') return `${arm.ShiftType[value & 3].toLowerCase()} #${value >> 2}`;
  if (name === 'List') return range(16).flatMap((n) => ((value >> n) & 1 ? `r${n}` : []));
  if (name === 'Mask')
    return `0x${range(8)
      .map((n) => ((value << n) & 128 ? 'ff' : '00'))
      .join('')}`;
  if (name !== 'Float') return `${value}`;
  const exponent = (((value >> 4) & 7) ^ 4) - 3;
  return ((value & 128 ? -1 : 1) * (1 + (value & 15) / 16) * 2 ** exponent).toFixed(8);
}

function textOf(set: arm.InstructionSet, form: arm.Row, values: number[], manner: Manner) {
  const { condition = Condition.Always, flags } = manner;
  const suffix = condition === Condition.Always ? '' : Condition[condition].toLowerCase();
  // Left to itself, llvm-mc-19 would take `movw`.
  const width = set === 't32' && form.signature === 'mov Rd, #Imm' && values[1] > 255 ? '.w' : '';
  let next = 0;
  const text = form.signature
    .replace(OPERAND_PATTERN, () => `${spell(set, form.operands[next], values[next++])}`)
    .replace(/^\w+/, (name) => name + (flags === Flags.Set ? 's' : '') + suffix + width)
    .replace(', lsl #0', '')
    .replace(/\+(\d)(?=[,}])/g, (_, step) => `d${values[0] + Number(step)}`)
    .replace(/q(\d+)\[\]/, (_, q) => `d${2 * q}[], d${2 * q + 1}[]`);
  return set === 't32' && needsIt(form, condition) ? `it ${suffix}; ${text}` : text;
}

/** The manual calls these unpredictable, and it is the caller's part to avoid them. */
function isUnpredictable({ signature, operands }: arm.Row, values: number[]) {
  const general = values.filter((_, index) => operands[index].file === 'R');
  const mustDiffer = /^(ldrd|strex|[su]m..l |vmov Rt, Ru)|!|\], /.test(signature);
  const isPcStored = signature === 'push {List}' && values[0] === 0x8000;
  return isPcStored || (mustDiffer && new Set(general).size < general.length);
}

/** Varies one operand at a time, from low registers, from high ones, and from repeated ones. */
function operandLists(set: arm.InstructionSet, form: arm.Row) {
  const { operands } = form;
  const lists = new Map<string, number[]>();
  const hasVectors = operands.some(({ file }) => file && file !== 'R');
  const starts = [
    [2, 3, 4, 5],
    [1, 2, 3, 5],
    ...(hasVectors
      ? []
      : [
          [8, 9, 10, 11],
          [3, 3, 3, 3],
        ]),
  ];
  for (const registers of starts) {
    const usual = [0, 1, 4, 8, 0x41, 12]
      .flatMap((n) =>
        [0, 1].map((step) =>
          operands.map(({ file }, at) => (file ? registers[at] : n + step * at)),
        ),
      )
      .find((values) => fits(set, form, ...values));
    if (!usual) continue;
    const varied = operands.flatMap((each, at) =>
      candidatesFor(each).map((n) => usual.with(at, n)),
    );
    for (const values of [usual, ...varied]) {
      if (fits(set, form, ...values) && !isUnpredictable(form, values))
        lists.set(`${values}`, values);
    }
    if (hasVectors) break;
  }
  return [...lists.values()];
}

function mannersOf(set: arm.InstructionSet, form: arm.Row): Manner[] {
  const encodings = form.encodings(set);
  const setsFlags = encodings.some((each) => each.setFlagsBit || each.setsFlagsOutsideIt);
  const isConditional =
    !/^(cb|udf|bkpt)/.test(form.signature) &&
    (set === 't32' || encodings.some(({ conditionAt }) => conditionAt >= 0));
  return [
    {},
    ...(setsFlags ? [{ flags: Flags.Set }] : []),
    ...(isConditional ? [{ condition: Condition.Lt }] : []),
  ];
}

function casesOf(set: arm.InstructionSet, form: arm.Row) {
  const lists = operandLists(set, form);
  return mannersOf(set, form).flatMap((manner, index) =>
    (index > 0 && form.signature[0] === 'v' ? lists.slice(0, 1) : lists).flatMap((values) => {
      try {
        const bytes = encode(set, form, values, manner);
        return [{ form, bytes, text: textOf(set, form, values, manner) }];
      } catch (error) {
        // Some operands fit only an encoding without `s`, or only one without a condition.
        if (index > 0 && error instanceof RangeError) return [];
        throw error;
      }
    }),
  );
}

test('every row has its own signature', () => {
  expect(new Set(ROWS.map(({ signature }) => signature)).size).toBe(ROWS.length);
});

describe.each(['a32', 't32'] as const)('every row in %s', (set) => {
  const rows = ROWS.filter((form) => form.encodings(set).length > 0);
  const byRow = rows.map((form) => casesOf(set, form));
  const cases = byRow.flat();
  const assemble = (lines: string[], features = LLVM_FEATURES) =>
    assembleWithLlvm(TRIPLES[set], lines, features);

  test('is sampled in each of its encodings', () => {
    const missed = rows.filter((form) => {
      const lists = operandLists(set, form);
      return form.encodings(set).some((each) => lists.every((list) => each.bitsFor(list) < 0));
    });
    expect(missed.map(({ signature }) => signature)).toEqual([]);
  });

  test('gives the bytes that llvm-mc-19 does', () => {
    const expected = assemble(cases.map(({ text }) => text));
    const wrong = cases.flatMap(({ text, bytes }, n) =>
      toHex(bytes) === toHex(expected[n]) ? [] : `${text}: ${toHex(bytes)}, ${toHex(expected[n])}`,
    );
    expect(wrong.slice(0, 20)).toEqual([]);
  });

  test('is decoded by Capstone as the same instruction', async () => {
    const decode = await openCapstone(set);
    const samples = byRow.flatMap((own) => [own[0], own[own.length >> 1], own[own.length - 1]]);
    const decoded = samples.map((each) => ({ ...each, again: decode(each.bytes).join('; ') }));
    // Capstone prints the targets of branches as addresses.
    const lines = decoded.map(({ form, again }) => {
      const fromPc = (_, to) => `#${(to | 0) - PC_BIAS[set] - (again.startsWith('it') ? 2 : 0)}`;
      return form.signature.includes('Target') ? again.replace(/#(\w+)$/, fromPc) : again;
    });
    const expected = assemble(lines);
    const wrong = decoded.filter(({ bytes }, n) => toHex(bytes) !== toHex(expected[n]));
    expect(wrong.map(({ text, again }) => `${text} as ${again}`)).toEqual([]);
  });

  test.each([
    [[], '-fpregs'],
    [['vfp4d16sp'], '-fpregs,+vfp4d16sp'],
    [['vfp3'], '-fpregs,+vfp3d16'],
    [['neon'], '+neon'],
  ])('that the encoder takes with %j assembles with %s', (features, flags) => {
    const lines = rows.flatMap((form) => {
      const [values] = operandLists(set, form);
      try {
        encode(set, form, values, { features });
        return textOf(set, form, values, {});
      } catch {
        return [];
      }
    });
    expect(lines.length).toBeGreaterThan(100);
    expect(assemble(lines, flags)).toHaveLength(lines.length);
  });
});

describe('the encoders', () => {
  test.each<[arm.InstructionSet, string, number[], string[], string]>([
    ['a32', 'sdiv Rd, Rn, Rm', [0, 1, 2], ['hwdiv'], 'hwdiv-arm'],
    ['t32', 'vadd.f64 Dd, Dn, Dm', [0, 1, 2], ['vfp4d16sp'], 'vfp3'],
    ['t32', 'vadd.f64 Dd, Dn, Dm', [0, 16, 2], ['vfp4'], 'd32'],
    ['t32', 'ldrexd Rt, Ru, [Rn]', [0, 1, 2], ['mclass'], '-mclass'],
    ['a32', 'nop', [], ['mclass'], '-mclass'],
  ])('refuse %s %s %j with only %j', (set, signature, values, features, needed) => {
    expect(() => encode(set, row(signature), values, { features })).toThrow(`feature ${needed}`);
  });

  test.each<[arm.InstructionSet, string, number[]]>([
    ['a32', 'add Rd, Rn|SP, #Imm', [0, 1, 0x101]],
    ['a32', 'add Rd, Rn|SP, #Imm', [0, 1]],
    ['t32', 'add Rd, Rn|SP, #Imm', [0, 1, 0x1001]],
    ['t32', 'and Rd, Rn, Rm, Shift', [0, arm.SP, 1, 0]],
    ['a32', 'orn Rd, Rn, #Imm', [0, 1, 1]],
    ['a32', 'ldrh Rt, [Rn|SP, #Offset]', [0, 1, 256]],
    ['t32', 'ldr Rt, [Rn|SP, #Offset]', [0, 1, -256]],
    ['a32', 'ldrd Rt, Ru, [Rn|SP, #Offset]', [1, 2, 0, 0]],
    ['t32', 'vldr Dd, [Rn|SP, #Offset]', [0, 1, 2]],
    ['t32', 'ubfx Rd, Rn, #Lsb, #Width', [0, 1, 30, 3]],
    ['t32', 'cbz Rn, Target', [8, 8]],
  ])('refuse %s %s with %j', (set, signature, values) => {
    expect(() => encode(set, row(signature), values)).toThrow(RangeError);
  });

  test('takes a 16-bit form that sets the flags only if they may change', () => {
    const sizes = [Flags.Keep, Flags.Set, Flags.Dead].map(
      (flags) => encode('t32', row('and Rd, Rn, Rm, Shift'), [0, 0, 1, 0], { flags }).length,
    );
    expect(sizes).toEqual([4, 2, 2]);
  });

  test('follows an IT block to its end', () => {
    const encoder = new arm.T32Encoder(new ByteBuffer(), FeatureSet.of(ARM_FEATURES, []));
    const move = (condition) => encoder.encodeIf(condition, Flags.Dead, row('mov Rd, #Imm'), 0, 1);
    const conditions = [Condition.Gt, Condition.Le, Condition.Le, Condition.Gt];
    encoder.it(conditions);
    expect(() => move(Condition.Le)).toThrow(RangeError);
    conditions.forEach(move);
    expect(() => move(Condition.Gt)).toThrow(RangeError);
    const text = ['iteet gt', ...['gt', 'le', 'le', 'gt'].map((name) => `mov${name} r0, #1`)];
    expect(toHex(encoder.out.toBytes())).toBe(
      toHex(assembleWithLlvm('thumbv7a', [text.join(';')])[0]),
    );
  });
});
