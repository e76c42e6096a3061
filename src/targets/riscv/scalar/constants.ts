/** Short sequences of instructions that make a 64-bit constant in one register. */
import { lowPart, upperPart } from '../../../../isa/riscv/immediates.js';
import { type Row, row } from '../../../../isa/riscv/rows.js';
import type { Cpu } from '../cpu.js';
import { ADDI, ADDIW, LUI, SLLI, SRLI } from '../instructions.js';

/** The first step reads x0, and each other the result of the step before. */
export type Step = readonly [row: Row, immediate: number];

const [BSETI, BCLRI, SLLI_UW] = [row('bseti'), row('bclri'), row('slli.uw')];

function isWord(value: bigint): boolean {
  return BigInt.asIntN(32, value) === value;
}

function trailingZeros(value: bigint): number {
  return (value & -value).toString(2).length - 1;
}

function wordSteps(value: number): Step[] {
  const [upper, low] = [upperPart(value), lowPart(value)];
  if (upper === 0) return [[ADDI, low]];
  const first: Step = [LUI, upper];
  return low === 0 ? [first] : [first, [ADDIW, low]];
}

function shortest(candidates: readonly Step[][]): Step[] {
  return candidates.reduce((best, steps) => (steps.length < best.length ? steps : best));
}

/** Makes the value without its trailing zeros, or with the twelve of a `lui`, and shifts it. */
function shifted(value: bigint, cpu: Cpu): Step[] {
  const zeros = trailingZeros(value);
  const candidates: Step[][] = [[...plain(value >> BigInt(zeros), cpu), [SLLI, zeros]]];
  for (const shift of zeros > 12 ? [zeros, zeros - 12] : [zeros]) {
    const rest = value >> BigInt(shift);
    const word = wordSteps(Number(BigInt.asIntN(32, rest)));
    if (isWord(rest)) candidates.push([...word, [SLLI, shift]]);
    else if (cpu.zba && rest >> 32n === 0n) candidates.push([...word, [SLLI_UW, shift]]);
  }
  return shortest(candidates);
}

/** Twelve bits at a time, from the top. */
function plain(value: bigint, cpu: Cpu): Step[] {
  if (isWord(value)) return wordSteps(Number(value));
  const low = BigInt.asIntN(12, value);
  if (low === 0n) return shifted(value, cpu);
  return [...plain(BigInt.asIntN(64, value - low), cpu), [ADDI, Number(low)]];
}

/** Makes the value at the top of the register, above zeros or ones, and shifts it down. */
function fromAbove(value: bigint, cpu: Cpu): Step[][] {
  const zeros = BigInt(64 - value.toString(2).length);
  return [0n, (1n << zeros) - 1n].map((filler) => [
    ...plain(BigInt.asIntN(64, (value << zeros) | filler), cpu),
    [SRLI, Number(zeros)],
  ]);
}

/** Makes the low 31 bits, and then sets or clears the others one by one. */
function bitByBit(value: bigint): Step[][] {
  const low = value & 0x7fffffffn;
  return [low, low - 0x80000000n].map((start) => {
    const steps = start === 0n ? [] : wordSteps(Number(start));
    for (let rest = BigInt.asUintN(64, value ^ start); rest !== 0n; rest &= rest - 1n) {
      steps.push([start < 0n ? BCLRI : BSETI, trailingZeros(rest)]);
    }
    return steps;
  });
}

/** For a signed value that does not fit 32 bits. */
export function longConstantSteps(value: bigint, cpu: Cpu): Step[] {
  const candidates = [plain(value, cpu)];
  if ((value & 1n) === 0n) candidates.push(shifted(value, cpu));
  if (value > 0n) candidates.push(...fromAbove(value, cpu));
  if (cpu.zbs) candidates.push(...bitByBit(value));
  return shortest(candidates);
}
