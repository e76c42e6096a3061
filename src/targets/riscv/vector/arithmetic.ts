/** Lane-wise arithmetic and conversions. */

import { Rounding, ZERO } from '../../../../isa/riscv/registers.js';
import { ROWS, type Row, row } from '../../../../isa/riscv/rows.js';
import { Opcode, Role } from '../../../codegen/opcode.js';
import type { Value } from '../../../ir/body.js';
import { uniformBits } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { isMask, maskFor } from '../../../ir/types.js';
import type { RiscvEmitter } from '../emit/emitter.js';
import { SCRATCH } from '../registers.js';
import type { RiscvSelector, Rule, Rules, Select } from '../selector.js';
import { type Forms, forms } from './instructions.js';
import { MERGE } from './masks.js';
import {
  addIn,
  type Binary,
  emit,
  emitBinary,
  emitWithScalar,
  scalarIn,
  spanOf,
  word,
} from './operands.js';

function rowsOf(name: string, reversed = ''): Binary {
  return [forms(`${name}.v?`), forms(`${reversed}.v?`)];
}

function binary(name: string, reversed?: string): Select {
  const rows = rowsOf(name, reversed);
  return (s, node) => emitBinary(s, rows, node);
}

const commutative = (name: string): Select => binary(name, name);

/** The legaliser turns a division by a literal into a multiplication. */
function division(name: string): Rule {
  return { when: (body, node) => !uniformBits(body, body.operand(node, 1)), select: binary(name) };
}

/** An instruction on the node's operand, as often as the row takes a source. */
function unary(name: string): Select {
  const found = row(name);
  return (s, node) => {
    emit(s, found, spanOf(s, node), node, Array(found.registerCount - 1).fill(s.left(node)));
  };
}

function withLiteral(name: string, immediate: number): Select {
  const found = row(name);
  return (s, node) => emit(s, found, spanOf(s, node), node, [s.left(node)], { immediate });
}

function bitwise(onIntegers: Select, maskName: string): Select {
  const onMasks = row(maskName);
  return (s, node) => {
    const last = s.body.operand(node, s.body.operandCount(node) - 1);
    if (isMask(s.typeOf(node))) emit(s, onMasks, spanOf(s, node), node, [s.left(node), last]);
    else onIntegers(s, node);
  };
}

/** The rows that overwrite the addend, and those that overwrite a factor. */
type Fused = readonly [Forms, Forms];

const FUSED_FLOATS: Fused = [forms('vfmacc.v?'), forms('vfmadd.v?')];
const FUSED_INTEGERS: Fused = [forms('vmacc.v?'), forms('vmadd.v?')];

/** It takes the row that overwrites whichever source is in the result's register. */
function fusedWith(firstFactor: Role): Opcode<RiscvEmitter> {
  const roles = [
    Role.Def,
    Role.Tied,
    firstFactor,
    Role.Tied,
    Role.Immediate,
    Role.Immediate,
    Role.Use,
  ];
  return new Opcode(roles, (e, result, addend, x, y, onAddend, onFactor) => {
    const overwritesX = e.location(0) === e.location(2);
    if (result !== addend && (result === y || overwritesX)) {
      e.asm.encode(ROWS[onFactor], result, overwritesX ? y : x, addend);
    } else {
      e.vectors.copy(result, addend);
      e.asm.encode(ROWS[onAddend], result, x, y);
    }
  });
}

const [FUSED_BY_SCALAR, FUSED_BY_VECTOR] = [Role.Use, Role.Tied].map(fusedWith);

/** `product` is the node whose first two operands are the factors. */
function multiplyAdd(s: RiscvSelector, fused: Fused, node: Value, product: Value, z: Value): void {
  const [x, y] = [s.left(product), s.right(product)];
  const left = scalarIn(s, x);
  const scalar = left || scalarIn(s, y);
  const ids = fused.map((rows) => ((scalar ? rows.scalar : rows.vector) as Row).id);
  const opcode = scalar ? FUSED_BY_SCALAR : FUSED_BY_VECTOR;
  addIn(s, spanOf(s, node), opcode, node, z, scalar || x, left || !scalar ? y : x, ...ids);
}

const ADD = rowsOf('vadd', 'vadd');

function selectAdd(s: RiscvSelector, node: Value): void {
  const [x, y] = [s.left(node), s.right(node)];
  if (s.canFold(y, Op.Mul)) multiplyAdd(s, FUSED_INTEGERS, node, y, x);
  else if (s.canFold(x, Op.Mul)) multiplyAdd(s, FUSED_INTEGERS, node, x, y);
  else emitBinary(s, ADD, node);
}

const [NEGATE, MAX, NOT_EQUAL] = ['vrsub.vi', 'vmax.vv', 'vmfne.vv'].map((name) => row(name));

function selectAbs(s: RiscvSelector, node: Value): void {
  const [x, span] = [s.left(node), spanOf(s, node)];
  emit(s, MAX, span, node, [x, emit(s, NEGATE, span, s.temp(s.typeOf(node)), [x])]);
}

const [TO_SIGNED, TO_UNSIGNED] = [row('vfcvt.x.f.v'), row('vfcvt.xu.f.v')];

const [SWAP_ROUNDING, RESTORE_ROUNDING] = [row('csrrwi'), row('csrrw')];

/** QEMU 7.2 aborts on `vfcvt.rtz`, which would need no change of mode. */
const TRUNCATE = new Opcode<RiscvEmitter>(
  [Role.Def, Role.Use, Role.Immediate, Role.Use],
  ({ asm }, result, source, convert) => {
    asm.encode(SWAP_ROUNDING, SCRATCH, Rounding.TowardZero);
    asm.encode(ROWS[convert], result, source);
    asm.encode(RESTORE_ROUNDING, ZERO, SCRATCH);
  },
);

function truncate(s: RiscvSelector, convert: Row, node: Value, result = node): Value {
  return addIn(s, spanOf(s, node), TRUNCATE, result, s.left(node), convert.id);
}

/** The instruction saturates, but gives the maximum for a NaN. */
function saturating(convert: Row): Select {
  return (s, node) => {
    const [x, type, span] = [s.left(node), s.typeOf(node), spanOf(s, node)];
    const converted = truncate(s, convert, node, s.temp(type));
    const mask = emit(s, NOT_EQUAL, span, s.temp(maskFor(type)), [x, x]);
    emitWithScalar(s, MERGE, span, node, [converted, word(s, 0)], { mask });
  };
}

export const ARITHMETIC_RULES: Rules = {
  [Op.Add]: selectAdd,
  [Op.Sub]: binary('vsub', 'vrsub'),
  [Op.Mul]: commutative('vmul'),
  [Op.Smulh]: commutative('vmulh'),
  [Op.Umulh]: commutative('vmulhu'),
  [Op.Sdiv]: division('vdiv'),
  [Op.Udiv]: division('vdivu'),
  [Op.Srem]: division('vrem'),
  [Op.Urem]: division('vremu'),
  [Op.Neg]: withLiteral('vrsub.vi', 0),
  [Op.Abs]: selectAbs,
  [Op.Smin]: commutative('vmin'),
  [Op.Smax]: commutative('vmax'),
  [Op.Umin]: commutative('vminu'),
  [Op.Umax]: commutative('vmaxu'),
  [Op.SaddSat]: commutative('vsadd'),
  [Op.UaddSat]: commutative('vsaddu'),
  [Op.SsubSat]: binary('vssub'),
  [Op.UsubSat]: binary('vssubu'),
  [Op.And]: bitwise(commutative('vand'), 'vmand.mm'),
  [Op.Or]: bitwise(commutative('vor'), 'vmor.mm'),
  [Op.Xor]: bitwise(commutative('vxor'), 'vmxor.mm'),
  [Op.Not]: bitwise(withLiteral('vxor.vi', -1), 'vmnand.mm'),
  [Op.Shl]: binary('vsll'),
  [Op.Lshr]: binary('vsrl'),
  [Op.Ashr]: binary('vsra'),
  [Op.Fadd]: commutative('vfadd'),
  [Op.Fsub]: binary('vfsub', 'vfrsub'),
  [Op.Fmul]: commutative('vfmul'),
  [Op.Fdiv]: binary('vfdiv', 'vfrdiv'),
  [Op.Fma]: (s, node) => multiplyAdd(s, FUSED_FLOATS, node, node, s.body.operand(node, 2)),
  [Op.Sqrt]: unary('vfsqrt.v'),
  [Op.Fneg]: unary('vfsgnjn.vv'),
  [Op.Fabs]: unary('vfsgnjx.vv'),
  [Op.Copysign]: binary('vfsgnj'),
  [Op.Fminnum]: commutative('vfmin'),
  [Op.Fmaxnum]: commutative('vfmax'),
  [Op.Sitofp]: unary('vfcvt.f.x.v'),
  [Op.Uitofp]: unary('vfcvt.f.xu.v'),
  [Op.Fptosi]: (s, node) => truncate(s, TO_SIGNED, node),
  [Op.Fptoui]: (s, node) => truncate(s, TO_UNSIGNED, node),
  [Op.FptosiSat]: saturating(TO_SIGNED),
  [Op.FptouiSat]: saturating(TO_UNSIGNED),
};
