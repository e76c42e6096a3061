import { afterEach, expect, test, vi } from 'vitest';
import { LoopWrites } from '../../src/analysis/loop-writes.js';
import { Allocation, isRegister } from '../../src/codegen/regalloc/allocation.js';
import { Body } from '../../src/ir/body.js';
import { batchesOf, type Finding, FUZZED, runBatch } from '../../tools/fuzz/campaign.js';
import { runTrial } from '../../tools/fuzz/trial.js';
import type { Level } from '../support/configurations.js';

/**
 * Each test breaks the compiler in one small way, and the fuzzer must notice. The fault in lowering
 * is in command.test.ts.
 */

// Under an emulator, so that wrong code can run in this process.
const configuration = FUZZED.find(({ name }) => name === 'aarch64');
const run = async (trial) => runTrial(trial);

afterEach(() => {
  vi.restoreAllMocks();
});

async function firstFinding(level: Level, shrinksBounds = false, count = 200) {
  const plan = { configurations: [configuration], levels: [level], spreads: false, shrinksBounds };
  for (let firstSeed = 1; firstSeed <= count; firstSeed++) {
    const [batch] = batchesOf({ ...plan, firstSeed, count: 1 });
    const [finding] = await runBatch(batch, run);
    if (finding) return finding;
  }
  throw new Error('the fuzzer found nothing');
}

/** With the fault gone, the program that showed it passes. */
function expectBlameless({ program, level, bounds }: Finding) {
  vi.restoreAllMocks();
  const trial = { configuration, levels: [level], programs: [program], bounds, isSuspect: true };
  expect(runTrial(trial)).toBeUndefined();
}

test('finds, by the checker, an allocation that loses some reloads', async () => {
  const { append } = Allocation.prototype;
  vi.spyOn(Allocation.prototype, 'append').mockImplementation(function (gap, value, from, to) {
    const isLost = from < -1 && isRegister(to) && value % 16 === 0;
    if (!isLost) append.call(this, gap, value, from, to);
  });
  const found = await firstFinding('speed');
  expect(found.failure.message).toMatch(/is not where it is read.*checking the allocation/s);
  expectBlameless(found);
});

test('finds, by running it, an allocation that saves no float register', async () => {
  const { mustSave } = Allocation.prototype;
  vi.spyOn(Allocation.prototype, 'mustSave').mockImplementation(function (register) {
    return this.fn.registers.registers[register].bank === 0 && mustSave.call(this, register);
  });
  const found = await firstFinding('speed');
  expect(found.failure.kind).toBe('wrong-result');
  expectBlameless(found);
});

test('finds, with shrunk bounds, a loop past the depth bound that is taken to write nothing', async () => {
  const { mayChange } = LoopWrites.prototype;
  vi.spyOn(LoopWrites.prototype, 'mayChange').mockImplementation(function (header, access) {
    return this.loops.isHeader(header) && mayChange.call(this, header, access);
  });
  const found = await firstFinding('speed', true, 1000);
  expect(found.failure.kind).toBe('wrong-result');
  const { program } = found;
  expect(runTrial({ configuration, levels: ['speed'], programs: [program] })).toBeUndefined();
  expectBlameless(found);
});

test.each([
  ['number-values', 'speed', 'rewrite/value-numbering'],
  ['promote-slots', 'speed', 'memory/promote-slots'],
  ['redundant-loads', 'speed', 'memory/redundant-loads'],
  ['lower-calls', 'none', 'calls/lower-calls'],
  ['legalise', 'none', 'legalise/legaliser'],
] as const)('names %s, if it leaves the use of a removed value', async (pass, level, file) => {
  const { substitute } = Body.prototype;
  vi.spyOn(Body.prototype, 'substitute').mockImplementation(function (node, replacements) {
    // Only in terminators, so that the pass does not trip over the fault before the verifier does.
    const isLost = node === this.last(this.block(node)) && new Error().stack.includes(file);
    if (!isLost) substitute.call(this, node, replacements);
  });
  const found = await firstFinding(level);
  expect(found.failure.message).toMatch(new RegExp(`^${pass} left invalid IR`));
  expectBlameless(found);
});
