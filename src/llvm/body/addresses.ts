import type { Value } from '../../ir/body.js';
import type { FunctionBuilder } from '../../ir/builder.js';
import { fitsSigned, isPowerOfTwo, log2 } from '../../support/bits.js';
import { fail } from '../../support/diagnostics.js';
import { skipFlags } from '../module/link-values.js';
import { readMembers } from '../syntax/aggregates.js';
import { Token } from '../syntax/lexer.js';
import { requireKind } from '../values/arithmetic.js';
import { resizeInteger } from '../values/casts.js';
import { Kind, type LlvmType, type Operand, type Parts } from '../values/types.js';
import { splat } from '../values/vectors.js';
import type { Scope } from './scope.js';

/** Sums of literal offsets below this are exact as numbers. */
const EXACT_OFFSET = 2 ** 44;

export function scaled(b: FunctionBuilder, index: Value, stride: number): Value {
  if (stride === 1) return index;
  const type = b.typeOf(index);
  if (isPowerOfTwo(stride)) return b.shl(index, b.int(type, log2(stride)));
  return b.mul(index, b.int(type, stride));
}

/** `getelementptr`: the base, plus each scaled index, plus one literal for all the rest. */
export function readElementAddress(scope: Scope): Operand {
  const { lexer, types, table, b } = scope;
  let type = types.read();
  lexer.expect(Token.Comma);
  let addressType = types.read();
  requireKind(addressType, Kind.Pointer, 'getelementptr');
  let address = scope.operand(addressType);
  let offset = 0;
  for (let depth = 0; lexer.accept(Token.Comma) && lexer.token !== Token.Metadata; depth++) {
    if (lexer.word === 'inrange') skipFlags(lexer);
    const indexType = types.read();
    if (indexType.kind === Kind.Vector && typeof address === 'number') {
      addressType = table.vector(table.pointer, indexType.count);
      address = splat(b, addressType, address);
    }
    if (depth > 0 && type.kind === Kind.Struct) {
      const field = readField(scope, indexType, type);
      offset += type.offsets[field];
      type = type.fields[field];
      continue;
    }
    if (depth > 0) type = type.element;
    if (
      lexer.token === Token.Integer &&
      lexer.isSmall &&
      isExact(indexType, lexer.number, type.size)
    ) {
      offset += lexer.number * type.size;
      lexer.next();
    } else address = addIndex(scope, addressType, address, indexType, type.size);
  }
  if (typeof address === 'number') return scope.result(addressType, b.offset(address, offset));
  const moved = address.map((part) => (offset ? b.add(part, b.int(b.typeOf(part), offset)) : part));
  return scope.result(addressType, moved);
}

function isExact(type: LlvmType, index: number, stride: number): boolean {
  return (
    (type.bits >= 32 || fitsSigned(index, type.bits)) && Math.abs(index * stride) < EXACT_OFFSET
  );
}

/** Among vectors, a field's index may be one too, with equal lanes. */
function readField({ lexer, types }: Scope, indexType: LlvmType, { count }: LlvmType): number {
  const what = 'the index of a field';
  if (indexType.kind !== Kind.Vector || count === 0) return lexer.takeCount(count, what);
  const lanes = [0];
  if (!lexer.acceptWord('zeroinitializer')) {
    readMembers(lexer, types, indexType, () => lanes.push(lexer.takeCount(count, what)));
  }
  return lanes[lanes.length - 1];
}

function addIndex(
  scope: Scope,
  addressType: LlvmType,
  address: Operand,
  indexType: LlvmType,
  stride: number,
): Operand {
  const { b, table } = scope;
  requireKind(indexType, Kind.Integer, 'an index');
  const wide = table.withLane(indexType, table.isize);
  const index = resizeInteger(b, indexType, wide, scope.operand(indexType), true);
  if (typeof address === 'number') return b.ptradd(address, scaled(b, index as Value, stride));
  if (typeof index !== 'number' && indexType.count !== addressType.count) {
    fail('type-mismatch', `${indexType.name} cannot index ${addressType.name}; match their lanes`);
  }
  const steps: Parts = typeof index === 'number' ? splat(b, addressType, index) : index;
  return address.map((part, at) => b.add(part, scaled(b, steps[at], stride)));
}
