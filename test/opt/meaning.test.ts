import { describe, expect, it } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { joinLanes, splitLanes } from '../../src/ir/interpreter/evaluate.js';
import { parse } from '../../src/ir/text/parser.js';
import { isNative, type Type } from '../../src/ir/types.js';
import { interpret } from '../../src/run/interpreter-engine.js';
import { FUZZED } from '../../tools/fuzz/campaign.js';
import { generate } from '../../tools/fuzz/generator/program.js';
import { entryOf, INPUTS } from '../../tools/fuzz/trial.js';
import { checkRuns, FILETESTS, parseFiletest } from '../filetests/filetest.js';
import { type Case, isLiteral } from '../operations/case.js';
import { casesFor, OPERATION_NAMES } from '../operations/catalogue.js';
import { checkProgram } from '../operations/harness.js';
import { applyPass, PASSES, type Pass } from './passes.js';

/** No pass changes what the interpreter computes. */

const TARGET = { triple: 'x86_64-linux-gnu' };
const SEEDS = Number(process.env.SWAGE_SEEDS ?? 20);

it('each pass, on its own, keeps the results of random programs', () => {
  for (let seed = 0; seed < SEEDS; seed++) {
    const text = generate(seed, FUZZED[0]);
    const results = (pass: Pass) => {
      const program = interpret(applyPass(parse(text, resolveTarget(FUZZED[0])), pass));
      return INPUTS.map((args) => program.call(entryOf(text), ...args));
    };
    const expected = results(() => {});
    for (const [name, pass] of Object.entries(PASSES)) {
      expect(results(pass), `${name} on seed ${seed}`).toEqual(expected);
    }
  }
});

it.each(FILETESTS)('optimising keeps the results of %s', (file) => {
  const module = applyPass(parseFiletest(file, TARGET), PASSES.optimise);
  checkRuns(file, module, interpret(module));
});

/** A native-width literal has equal lanes, so it repeats the first. */
function asLiteral(type: Type, bits: bigint) {
  const lanes = splitLanes(type, bits);
  return isNative(type) ? joinLanes(type, lanes.fill(lanes[0])) : bits;
}

/** The same computation on one of its rows, with every operand a literal. */
function onLiterals(test: Case, choice: number): Case {
  const rows = test.rows();
  const row = [...rows[choice % rows.length]];
  const operands = test.operands.map((operand) =>
    isLiteral(operand)
      ? operand
      : { ...operand, source: asLiteral(operand.type, row.shift() as bigint) },
  );
  return { ...test, title: `${test.title} folded`, operands, rows: () => [[]] };
}

describe('folding keeps the results of', () => {
  const FOLDED_CASES = 16;
  const pure = OPERATION_NAMES.slice(0, OPERATION_NAMES.indexOf('addr'));
  it.each(pure)('%s', (name) => {
    const all = casesFor(name);
    const stride = Math.ceil(all.length / FOLDED_CASES);
    const sample = all.filter((_, index) => index % stride === 0);
    const cases = sample.map((test, index) => onLiterals(test, 37 * index + 5));
    checkProgram(TARGET, cases, (module) => interpret(applyPass(module, PASSES.optimise)));
  });
});
