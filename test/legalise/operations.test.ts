/**
 * Legalised code is legal, and computes what the original does, for back ends that are only mocks.
 * Each takes its own share of the operation cases; `SWAGE_ALL=1` gives every one all of them,
 * and `SWAGE_SEED` makes other arbitrary mocks.
 */

import { describe, it, vi } from 'vitest';
import { USUAL_COSTS } from '../../src/analysis/costs.js';
import { CallPlan } from '../../src/codegen/calls/call-plan.js';
import { legalise } from '../../src/codegen/legalise/legaliser.js';
import type { Body } from '../../src/ir/body.js';
import type { Module } from '../../src/ir/module.js';
import { Op } from '../../src/ir/op.js';
import { bitWidth, isMask, Type, typeName } from '../../src/ir/types.js';
import { checkInstruction } from '../../src/ir/verifier/instructions.js';
import { answerConstantTests } from '../../src/opt/rewrite/constant-tests.js';
import { interpret } from '../../src/run/interpreter-engine.js';
import { type Case, isNativeCase, operand } from '../operations/case.js';
import { casesFor, OPERATION_NAMES } from '../operations/catalogue.js';
import { checkProgram } from '../operations/harness.js';
import { matchesFilter } from '../support/configurations.js';
import { raiseCall } from './helper-library.js';
import { checkLegal } from './legal.js';
import { MOCKS, type Mock, MULTIPLYING, SSE2_LIKE } from './mocks.js';

vi.mock('../../src/codegen/calls/helper-call.js', async () => ({
  emitHelperCall: (await import('./helper-library.js')).emitFramedCall,
}));

/** Both are prime, so as not to fall in step with the variants of a case. */
const CASE_STRIDE = 13;
const ROW_LIMIT = 7;

function legaliseForInterpreter(body: Body, mock: Mock) {
  const plan = new CallPlan(body.module.target.abi);
  answerConstantTests(body);
  legalise(body, mock, plan, { ...USUAL_COSTS, longVectorCopyBytes: 128 });
  for (const node of checkLegal(body, mock)) {
    const op = body.op(node);
    if (op === Op.PlacedCall) raiseCall(body, plan, node);
    const castsMask =
      op === Op.Bitcast && (isMask(body.type(node)) || isMask(body.type(body.operand(node, 0))));
    if (!castsMask) checkInstruction(body, node);
  }
}

function legalisedProgram(module: Module, mock: Mock) {
  for (const item of [...module.items]) {
    if (item.kind === 'function' && item.body) legaliseForInterpreter(item.body, mock);
  }
  return interpret(module, { nativeBits: mock.vectorLength });
}

function check(mock: Mock, cases: readonly Case[]) {
  checkProgram(mock, cases, (module) => legalisedProgram(module, mock));
}

function withFewerRows(test: Case, phase: number): Case {
  const rows = () => {
    const all = test.rows();
    const stride = Math.ceil(all.length / ROW_LIMIT);
    return all.filter((_, index) => index % stride === phase % stride);
  };
  return { ...test, rows };
}

function share(cases: readonly Case[], position: number) {
  if (process.env.SWAGE_ALL) return cases;
  const stride = Math.min(CASE_STRIDE, cases.length);
  return cases.filter((_, index) => index % stride === position % stride).map(withFewerRows);
}

for (const name of OPERATION_NAMES.filter((one) => matchesFilter('SWAGE_OP', one))) {
  const cases = casesFor(name).filter(({ title }) => matchesFilter('SWAGE_CASE', title));
  if (cases.length === 0) continue;
  for (const [position, mock] of MOCKS.entries()) {
    const own = cases.filter((test) => isNativeCase(test) === (mock.nativeBits === 'scalable'));
    const runs = own.length > 0 && matchesFilter('SWAGE_CONFIG', mock.name);
    if (runs) it(`${name} on ${mock.name}`, () => check(mock, share(own, position)));
  }
}

/** Numbers made of runs of equal bits, which reach the rare corrections and ties. */
function runsOfBits(bits: number, count: number, seed: number) {
  let state = seed;
  const below = (limit: number) => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return (state >>> 8) % limit;
  };
  return Array.from({ length: count }, () => {
    let value = 0n;
    for (let runs = 1 + below(6); runs > 0; runs--) value ^= (2n << BigInt(below(bits))) - 1n;
    return value || 1n;
  });
}

describe('beyond the boundary values', () => {
  it('i128 is divided and converted without helpers on a 32-bit target', () => {
    const operands = [operand(Type.I128), operand(Type.I128)];
    const divisors = runsOfBits(128, 400, 1);
    // This divisor makes the estimate of a digit two too large.
    const awkward = 0x80000000ffffffffn;
    const justAboveTies = [(((1n << 53n) + 1n) << 70n) + 2n, (((1n << 24n) + 1n) << 100n) + 1n];
    const rows = () => [
      [(awkward << 64n) - 1n, awkward],
      justAboveTies,
      ...runsOfBits(128, 400, 2).map((value, index) => [value, divisors[index]]),
    ];
    const emit: Case['emit'] = (b, [x, y]) => {
      const double = b.uitofp(b.lshr(x, b.int(Type.I128, 1)), Type.F64);
      return [b.udiv(x, y), b.sitofp(y, Type.F32), double, b.fptoui(double, Type.I128)];
    };
    check(MULTIPLYING, [{ title: 'i128', operands, rows, emit }]);
  });

  it.each([MULTIPLYING, SSE2_LIKE])('$name divides by all kinds of literals', (mock) => {
    const cases = [Type.I16, Type.I32, Type.I64].flatMap((type) => {
      const bits = bitWidth(type);
      const divisors = [...runsOfBits(bits, 24, type), 3n, 7n, 14n, 19n, 641n, 1000n];
      return divisors.map((divisor): Case => {
        // A multiplier that is too coarse goes wrong first next to the largest multiples.
        const limits = [1n << BigInt(bits), 1n << BigInt(bits - 1)];
        const multiples = limits.map((limit) => ((limit - 1n) / divisor) * divisor);
        const dividends = multiples.flatMap((value) => [value, value - 1n, -value, 1n - value]);
        return {
          title: `${typeName(type)} by ${divisor}`,
          operands: [operand(type), operand(type, divisor)],
          rows: () => dividends.map((value) => [BigInt.asUintN(bits, value)]),
          emit: (b, [x, y]) => [b.udiv(x, y), b.sdiv(x, y), b.urem(x, y), b.srem(x, y)],
        };
      });
    });
    check(mock, cases);
  });
});
