import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { avx512Rows, CONDITIONS, findRow, ROWS, row } from '../../isa/x86_64/rows.js';
import { X86_64_OBJECTS } from '../../src/targets/x86_64/object/architecture.js';
import { assembleWithLlvm, openCapstone, toHex } from '../support/assemblers.js';
import { bytesOf, encoderFor, isEvex, type Sample, samplesOf, textOf } from './x86_64-samples.js';

const decode = await openCapstone('x86_64');
const disassemble = await X86_64_OBJECTS.openDisassembler();

const ALL_ROWS = [...ROWS, ...avx512Rows().values()];

describe('the table', () => {
  test('has one row for each signature, at its id', () => {
    expect(ROWS.filter((each, n) => each.id !== n || findRow(each.signature) !== each)).toEqual([]);
    expect(ALL_ROWS.filter((each, n) => each.id !== n)).toEqual([]);
  });

  test('splits a signature into mnemonic and operands', () => {
    const parts = (signature: string) => [row(signature).mnemonic, ...row(signature).operands];
    expect(parts('lock xadd m32, r32')).toEqual(['lock xadd', 'm32', 'r32']);
    expect(parts('vpblendvb y, y, ym256, y')).toEqual(['vpblendvb', 'y', 'y', 'ym256', 'y']);
    expect(parts('rep movsb')).toEqual(['rep movsb']);
  });

  test('lists the conditions in encoding order', () => {
    const decoded = CONDITIONS.map((_, n) => decode(Uint8Array.of(0x0f, 0x90 + n, 0xc0))[0]);
    expect(decoded).toEqual(CONDITIONS.map((condition) => `set${condition} al`));
  });

  test('suggests a row for an unknown signature', () => {
    expect(findRow('addps x, xm64')).toBeUndefined();
    expect(() => row('vzerouper')).toThrow("did you mean 'vzeroupper'?");
  });
});

describe('every row', () => {
  const REVERSIBLE =
    /^(add|or|adc|sbb|and|sub|xor|cmp|xchg|push|pop|mov|v?mov([ua]p[sd]|dq[ua]\d*|q))$/;

  /** To save a byte, LLVM would swap the operands of a VEX instruction with a high r/m register. */
  function llvmText(sample: Sample): string {
    const rm = sample.operands[sample.row.roles.indexOf('M')];
    const isLong = sample.row.mnemonic.startsWith('v') && typeof rm === 'number' && rm >= 8;
    const text = textOf(sample);
    return isLong && text[0] !== '{' ? `{vex3} ${text}` : text;
  }

  /** Where text fits two forms, an assembler picks one, and only the meaning can be compared. */
  function hasRival({ row, operands }: Sample): boolean {
    if (operands.some((operand) => typeof operand === 'object')) {
      return row.mnemonic.endsWith('movq') && row.operands.includes('rm64');
    }
    const isBetweenRegisters = operands.every((operand) => typeof operand === 'number');
    return isBetweenRegisters ? REVERSIBLE.test(row.mnemonic) : row.signature.startsWith('mov rm');
  }

  function meaning([text]: string[]): string {
    return text.startsWith('xchg') ? text.split(/,? /).sort().join() : text;
  }

  function meansTheSame(sample: Sample, ours: Uint8Array, theirs: Uint8Array): boolean {
    // Capstone scales the displacement of this `vmovq` by 16, so compare what follows the opcode.
    const isMisread =
      isEvex(sample.row) && sample.operands.some((each) => typeof each === 'object');
    if (isMisread) return toHex(ours.subarray(5)) === toHex(theirs.subarray(5));
    return meaning(decode(ours)) === meaning(decode(theirs));
  }

  test('is encoded as llvm-mc-19 encodes it, and decoded by Capstone', () => {
    const samples = ALL_ROWS.flatMap(samplesOf);
    const expected = assembleWithLlvm('x86_64', samples.map(llvmText));
    const unmatched = new Set(ALL_ROWS);
    const faults: string[] = [];
    const newer: string[][] = [];
    samples.forEach((sample, n) => {
      const [ours, theirs] = [bytesOf(sample), expected[n]];
      const decoded = disassemble(ours, 0, undefined).map(({ text }) => text);
      // Capstone is older than AVX-VNNI, so there the listing has a way of its own.
      if (sample.row.features.includes('avxvnni')) newer.push([`{vex} ${decoded[0]}`, toHex(ours)]);
      const isSame = toHex(ours) === toHex(theirs);
      if (isSame) unmatched.delete(sample.row);
      const isRight = isSame || (hasRival(sample) && meansTheSame(sample, ours, theirs));
      if (isRight && decoded.length === 1) return;
      faults.push(`${textOf(sample)}: ${toHex(ours)} is ${decoded}; expected ${toHex(theirs)}`);
    });
    expect(faults).toEqual([]);
    expect([...unmatched]).toEqual([]);
    const again = assembleWithLlvm(
      'x86_64',
      newer.map(([text]) => text),
    );
    expect(again.map(toHex)).toEqual(newer.map(([, bytes]) => bytes));
  });
});

describe("each row's feature", () => {
  const GNU_NAMES: Record<string, string> = {
    bmi1: 'bmi',
    cmpxchg16b: 'cx16',
    avxvnni: 'avx_vnni',
    avx512vnni: 'avx512_vnni',
    avx512bitalg: 'avx512_bitalg',
    avx512vpopcntdq: 'avx512_vpopcntdq',
  };

  /** Whether GNU as refuses each line under the `.arch` directives. */
  function refusals(architectures: string[], lines: string[]): boolean[] {
    const header = ['.intel_syntax noprefix', ...architectures.map((name) => `.arch ${name}`)];
    const input = `${[...header, ...lines.map((line) => `1: ${line}`)].join('\n')}\n`;
    const result = spawnSync('as', ['--64', '-o', '/dev/null'], { input, maxBuffer: 1 << 26 });
    if (result.error) throw result.error;
    const matches = String(result.stderr).matchAll(/:(\d+): Error/g);
    const refused = new Set(Array.from(matches, ([, line]) => Number(line) - 1 - header.length));
    if (Math.min(...refused) < 0) throw new Error(String(result.stderr).slice(0, 200));
    return lines.map((_, n) => refused.has(n));
  }

  const FEATURES = [...new Set(ALL_ROWS.flatMap((each) => each.features))];
  const COMBINATIONS = [...new Set(ALL_ROWS.map((each) => each.features.join('+')))];
  const rowsNeeding = (feature: string) =>
    ALL_ROWS.filter((each) => each.features.includes(feature));

  test.each(COMBINATIONS)("'%s' is enough for GNU as", (feature) => {
    const rows = ALL_ROWS.filter((each) => each.features.join('+') === feature);
    const lines = [...new Set(rows.flatMap(samplesOf).map(textOf))];
    const added = rows[0].features.map((name) => `.${GNU_NAMES[name] ?? name}`);
    const refused = refusals(['generic64', '.nosse', ...added], lines);
    // The first is a NOP on older CPUs; the second is how code finds out its features.
    const expected = feature ? [] : ['endbr64', 'xgetbv'];
    expect(lines.filter((_, n) => refused[n])).toEqual(expected);
  });

  test.each(FEATURES)("'%s' is needed by GNU as", (feature) => {
    const lines = rowsNeeding(feature).map((each) => textOf(samplesOf(each)[0]));
    // AVX-512 and 3DNow! offer some of the same mnemonics.
    const rivals = feature.startsWith('avx512') ? [] : ['.noavx512f', '.no3dnowa'];
    const refused = refusals([...rivals, `.no${GNU_NAMES[feature] ?? feature}`], lines);
    expect(lines.filter((_, n) => !refused[n])).toEqual([]);
  });

  test.each(FEATURES)("'%s' is demanded by the encoder", (feature) => {
    const lacking = encoderFor([...encoderFor().features.without(feature).names]);
    for (const each of rowsNeeding(feature)) {
      const [sample] = samplesOf(each);
      expect(bytesOf(sample, encoderFor([...each.features]))).toEqual(bytesOf(sample));
      expect(() => bytesOf(sample, lacking)).toThrow(`needs the feature ${feature};`);
    }
  });
});
