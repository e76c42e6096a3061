import { Address, Anchor } from '../../../codegen/opcode.js';
import { isVolatile, orderingOf, updateOf } from '../../../ir/access.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { isAllOnes, isInt32, isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { opName } from '../../../ir/operations.js';
import { byLaneType, isFloat, isVector, Type } from '../../../ir/types.js';
import { fitsSigned } from '../../../support/bits.js';
import { ATOMIC_LOOP, CMPXCHG, MOVE_IMMEDIATE } from '../emit/macros.js';
import {
  exact,
  exactBits,
  type Form,
  type FormByType,
  form,
  LEGACY,
  type SimdForms,
  VEX_128,
  ZERO_EXTEND,
} from '../forms.js';
import { Variant } from '../instructions.js';
import type { Rules, X86Selector } from '../selector.js';
import { addressOf } from './addresses.js';
import { LEA } from './arithmetic.js';

/** Loads, stores, atomics, the stack, and the recipes of floating values. */

const STORE = exact('mov rm#, r#');
const STORE_IMMEDIATE = exact('mov rm#, imm#');
const XCHG = exact('xchg rm#, r#');
const XADD = exact('lock xadd m#, r#');

const NEG = exact('neg rm#');

interface InMemory {
  readonly register: FormByType;
  readonly byte: FormByType;
  readonly full: FormByType;
  readonly locked: FormByType;
}

function inMemory(name: string): InMemory {
  return {
    register: exact(`${name} rm#, r#`),
    byte: exact(`${name} rm#, imm8`),
    full: exact(`${name} rm#, imm#`),
    locked: exact(`lock ${name} m#, r#`),
  };
}

/** The operations that can change memory in place, by their name in the IR. */
const IN_MEMORY: ReadonlyMap<string, InMemory> = new Map(
  ['add', 'sub', 'and', 'or', 'xor'].map((name) => [name, inMemory(name)]),
);

const floatMoves = byLaneType({
  [Type.F32]: { legacyLoad: 'movss x, xm32', load: 'movss x, m32', store: 'movss m32, x' },
  [Type.F64]: { legacyLoad: 'movsd x, xm64', load: 'movsd x, m64', store: 'movsd m64, x' },
});

export function loadForm(simd: SimdForms, type: Type): Form {
  if (isVector(type)) return simd.get('movups x, xm128');
  if (!isFloat(type)) return ZERO_EXTEND[type] as Form;
  const { legacyLoad, load } = floatMoves(type);
  return simd === LEGACY ? simd.get(legacyLoad) : VEX_128.get(load);
}

export function storeForm(simd: SimdForms, type: Type): Form {
  if (isVector(type)) return simd.get('movups xm128, x');
  if (!isFloat(type)) return STORE(type);
  return simd.get(floatMoves(type).store);
}

function selectLoad(s: X86Selector, node: Value): void {
  const type = s.body.type(node);
  s.unary(loadForm(s.simd(type), type), node, addressOf(s, s.body.operand(node, 0)));
}

export function selectStore(s: X86Selector, node: Value): void {
  const { body } = s;
  const pointer = body.operand(node, 0);
  const value = body.operand(node, 1);
  const type = body.type(value);
  const address = addressOf(s, pointer);
  if (isInt32(body, value)) s.effect(STORE_IMMEDIATE(type), address, NO_VALUE, body.low(value));
  else if (
    isVector(type) ||
    isVolatile(body.aux(node)) ||
    !updateInPlace(s, pointer, value, address)
  ) {
    s.effect(storeForm(s.simd(type), type), address, value);
  }
}

/** Selects the store of `load(pointer) op operand` as one instruction, if `value` is that. */
function updateInPlace(s: X86Selector, pointer: Value, value: Value, address: Address): boolean {
  const { body } = s;
  const op = body.op(value);
  const forms = s.canFold(value, op) && IN_MEMORY.get(op === Op.Ptradd ? 'add' : opName(op));
  if (!forms) return false;
  const isOld = (index: number): boolean => {
    const operand = body.operand(value, index);
    return s.canFoldLoad(operand) && body.operand(operand, 0) === pointer;
  };
  if (!isOld(0) && (op === Op.Sub || !isOld(1))) return false;
  const type = body.type(value);
  const operand = body.operand(value, isOld(0) ? 1 : 0);
  if (isInt32(body, operand)) {
    const immediate = body.low(operand);
    s.effect(
      (fitsSigned(immediate, 8) ? forms.byte : forms.full)(type),
      address,
      NO_VALUE,
      immediate,
    );
  } else {
    s.effect(forms.register(type), address, operand);
  }
  return true;
}

/** `xchg` and `xadd` leave the old contents of memory in the register that gave the operand. */
function exchange(s: X86Selector, row: Form, result: Value, pointer: Value, operand: Value): void {
  s.emit(row, result, operand, addressOf(s, pointer));
}

function selectAtomicStore(s: X86Selector, node: Value): void {
  const { body } = s;
  const value = body.operand(node, 1);
  const type = body.type(value);
  if (orderingOf(body.aux(node)) !== 'seq_cst')
    s.effect(STORE(type), addressOf(s, body.operand(node, 0)), value);
  else exchange(s, XCHG(type), s.temp(type), body.operand(node, 0), value);
}

function selectAtomicRmw(s: X86Selector, node: Value): void {
  const { body } = s;
  const type = body.type(node);
  const update = updateOf(body.aux(node));
  const [pointer, operand] = body.operands(node);
  const forms = IN_MEMORY.get(update);
  if (forms && !s.isDemanded(node)) s.effect(forms.locked(type), addressOf(s, pointer), operand);
  else if (update === 'xchg') exchange(s, XCHG(type), node, pointer, operand);
  else if (update === 'add') exchange(s, XADD(type), node, pointer, operand);
  else if (update === 'sub')
    exchange(s, XADD(type), node, pointer, s.unary(NEG(type), s.temp(type), operand));
  else s.add(ATOMIC_LOOP, s.temp(type), pointer, operand, node, body.aux(node));
}

function selectCmpxchg(s: X86Selector, node: Value): void {
  const [pointer, expected, value] = s.body.operands(node);
  s.emit(CMPXCHG(s.typeOf(node)), addressOf(s, pointer), value, expected, node);
}

/** The hardware's own ordering is acquire and release; only a store before a load needs more. */
function selectFence(s: X86Selector, node: Value): void {
  if (orderingOf(s.body.aux(node)) === 'seq_cst') s.emit(form('mfence'));
}

export const MEMORY_RULES: Rules = {
  [Op.Load]: selectLoad,
  [Op.AtomicLoad]: selectLoad,
  [Op.AtomicStore]: selectAtomicStore,
  [Op.AtomicRmw]: selectAtomicRmw,
  [Op.Cmpxchg]: selectCmpxchg,
  [Op.Fence]: selectFence,
};

export function materialise(s: X86Selector, value: Value): void {
  const { body } = s;
  const type = body.type(value);
  const address = s.anchorOf(value);
  if (address)
    s.unary(address.anchor === Anchor.Got ? form('mov r64, rm64') : LEA(type), value, address);
  else if (!isFloat(type) && !isVector(type)) {
    s.add(MOVE_IMMEDIATE, value, body.low(value), exactBits(type) === 64 ? body.high(value) : 0);
  } else if (isZero(body, value)) {
    // The 128-bit form clears the whole register.
    s.instruction(s.simd(Type.F32).get('xorps x, xm128'), Variant.Idiom, 0, value);
  } else if (isAllOnes(body, value) && (s.cpu.avx2 || !s.cpu.avx)) {
    s.instruction(s.simd(type).get('pcmpeqd x, xm128'), Variant.Idiom, 0, value);
  } else {
    s.unary(loadForm(s.simd(type), type), value, Address.anchored(Anchor.Literal, value));
  }
}
