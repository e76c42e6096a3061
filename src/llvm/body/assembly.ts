import type { Value } from '../../ir/body.js';
import type { FunctionBuilder } from '../../ir/builder.js';
import { isMask, Type } from '../../ir/types.js';
import { fail } from '../../support/diagnostics.js';
import type { Formal } from '../syntax/attributes.js';
import { isBlankAssembly } from '../syntax/blank-assembly.js';
import { Token } from '../syntax/lexer.js';
import { fromBits, resizeInteger, toBits } from '../values/casts.js';
import { isNonZero } from '../values/integers.js';
import { store } from '../values/memory.js';
import { fromParts, type LlvmType, type Operand, partsOf } from '../values/types.js';
import { canonical, integersToMask, maskToIntegers, zeroParts } from '../values/vectors.js';
import type { Scope } from './scope.js';

/** Inline assembly with no instructions, by which programs hide values from the optimiser. */

export function refuseAssembly(): never {
  return fail(
    'inline-assembly',
    'inline assembly is not supported; move it to a file that another compiler builds',
  );
}

/** Takes `asm "…", "…"`, and gives the constraints of its operands. */
export function takeAssembly({ lexer, b }: Scope): string[] {
  lexer.expectWord('asm');
  for (const word of ['sideeffect', 'alignstack', 'inteldialect', 'unwind']) lexer.acceptWord(word);
  if (!isBlankAssembly(lexer.takeString(), b.module.target)) refuseAssembly();
  lexer.expect(Token.Comma);
  // With no instructions, nothing that it may clobber is changed.
  return lexer
    .takeString()
    .split(',')
    .filter((constraint) => constraint !== '' && constraint[0] !== '~');
}

function hide(b: FunctionBuilder, part: Value): Value {
  const type = b.typeOf(part);
  if (type === Type.Bool) return isNonZero(b, b.opaque(b.zext(part, Type.I8)));
  if (isMask(type)) return integersToMask(b, [b.opaque(maskToIntegers(b, [part])[0])])[0];
  return b.opaque(part);
}

/** What a register that was given one type holds as another. */
function converted({ b, table }: Scope, from: LlvmType, to: LlvmType, x: Operand): Operand {
  if (from === to) return x;
  if (from.bits === 0 || to.bits === 0) refuseAssembly();
  const [source, wanted] = [table.integer(from.bits), table.integer(to.bits)];
  return fromBits(b, to, resizeInteger(b, source, wanted, toBits(b, from, x), false));
}

const isOutput = (constraint: string): boolean => constraint[0] === '=';
const isIndirect = (constraint: string): boolean => /^=?[&%]*\*/.test(constraint);
const registerOf = (constraint: string): string | undefined => /\{.*\}/.exec(constraint)?.[0];

/** Whether the input lies where the output at `index` does. */
function isTied(input: string, output: string, index: number): boolean {
  if (isOutput(input) || isIndirect(input)) return false;
  const register = registerOf(output);
  if (register !== undefined && register === registerOf(input)) return true;
  return new RegExp(`(^%?|\\|)${index}($|\\|)`).test(input);
}

/** Each output is the input that it is tied to. Any other is undefined, and so is zero. */
export function emitAssembly(
  scope: Scope,
  constraints: readonly string[],
  result: LlvmType,
  params: readonly Formal[],
  operands: readonly Operand[],
): Operand {
  const { b } = scope;
  const isReturned = (constraint: string): boolean =>
    isOutput(constraint) && !isIndirect(constraint);
  const passed = constraints.filter((constraint) => !isReturned(constraint));
  const returnedCount = constraints.length - passed.length;
  const types = returnedCount > 1 ? result.fields : result.parts.length > 0 ? [result] : [];
  if (passed.length !== params.length || types.length !== returnedCount) {
    fail('wrong-count', 'these constraints do not match the operands; check the file with llvm-as');
  }
  const hidden = operands.map((operand, at) =>
    fromParts(
      params[at].type,
      partsOf(operand).map((part) => hide(b, part)),
    ),
  );
  if (operands.length === 0) b.barrier();

  const parts: Value[] = [];
  let [returned, argument] = [0, 0];
  for (const [index, output] of constraints.filter(isOutput).entries()) {
    const at = passed.findIndex((input) => isTied(input, output, index));
    if (at < 0 && registerOf(output)) {
      const cause = `this assembly reads the register ${registerOf(output)}`;
      fail('inline-assembly', `${cause}; move it to a file that another compiler builds`);
    }
    if (isIndirect(output)) {
      const [{ elementtype }, address] = [params[argument], operands[argument++] as Value];
      if (at < 0) continue;
      // The input may be wider or narrower than the place that it ends up in.
      const [given, place] = [params[at].type, elementtype ?? refuseAssembly()];
      const type = place.size === given.size ? given : place;
      store(b, type, converted(scope, given, type, hidden[at]), address, { align: 1 });
      continue;
    }
    const type = types[returned++];
    const value = at < 0 ? zeroParts(b, type) : converted(scope, params[at].type, type, hidden[at]);
    parts.push(...canonical(b, type, partsOf(value)));
  }
  return fromParts(result, parts);
}
