/** Float arithmetic and conversions, in float registers or, with Zfinx, in general ones. */

import { Rounding } from '../../../../isa/riscv/registers.js';
import { row } from '../../../../isa/riscv/rows.js';
import type { Rewriter } from '../../../codegen/legalise/legality.js';
import type { Body, Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { asInteger, floatFormatOf, isFloat, isVector, Type } from '../../../ir/types.js';
import type { Cpu } from '../cpu.js';
import { JOIN_PAIR, SPLIT_PAIR } from '../emit/macros.js';
import { AND, type ByFormat, byFormat, COPY_SIGN, MachineOp, SUB } from '../instructions.js';
import { isFull, type RiscvSelector, type Rule, type Rules, type Select, X0 } from '../selector.js';

/** By whether the product is negated, and then whether the addend is. */
const FUSED = [
  [byFormat('fmadd.?'), byFormat('fmsub.?')],
  [byFormat('fnmsub.?'), byFormat('fnmadd.?')],
];
const FEQ = byFormat('feq.?');
const [FROM_BITS, TO_BITS] = [byFormat('fmv.?.x', 'wd'), byFormat('fmv.x.?', 'wd')];
const [WIDEN, NARROW] = [row('fcvt.d.s'), row('fcvt.s.d')];

/** For i32 and for i64, for which `#` stands in the mnemonic. */
type ByInteger = (type: Type) => ByFormat;

function byInteger(pattern: string): ByInteger {
  const [word, long] = [...'wl'].map((letter) => byFormat(pattern.replace('#', letter)));
  return (type) => (type === Type.I32 ? word : long);
}

const [TO_SIGNED, TO_UNSIGNED] = [byInteger('fcvt.#.?'), byInteger('fcvt.#u.?')];

/** An instruction on the node's operands. If it takes more than there are, the one is repeated. */
function arithmetic(rows: ByFormat): Select {
  return (s, node) => {
    const { body } = s;
    const last = body.operand(node, body.operandCount(node) - 1);
    const found = rows(body.type(node));
    if (found.registerCount === 2) s.emit(found, node, last, Rounding.Dynamic);
    else s.emit(found, node, s.left(node), last, Rounding.Dynamic);
  };
}

function selectFma(s: RiscvSelector, node: Value): void {
  const { body } = s;
  const operands = body.operands(node);
  const signs = operands.map((operand) => Number(body.op(operand) === Op.Fneg));
  const [a, b, c] = operands.map((operand, at) => (signs[at] ? body.operand(operand, 0) : operand));
  s.emit(FUSED[signs[0] ^ signs[1]][signs[2]](body.type(node)), node, a, b, c, Rounding.Dynamic);
}

function fromInteger(rows: ByInteger): Rule {
  return {
    when: (body, node) => isFull(body, body.operand(node, 0)),
    select(s, node) {
      const [type, from] = [s.body.type(node), s.body.sourceType(node)];
      // Assemblers give an exact conversion this mode, and older tools know no other.
      const isExact = type === Type.F64 && from === Type.I32;
      const rounding = isExact ? Rounding.NearestEven : Rounding.Dynamic;
      s.emit(rows(from)(type), node, s.lowOperand(node, 0), rounding);
    },
  };
}

function convert(
  s: RiscvSelector,
  rows: ByInteger,
  node: Value,
  result: Value,
  rounding: Rounding,
): Value {
  const source = s.body.operand(node, 0);
  return s.emit(rows(s.body.type(node))(s.body.type(source)), result, source, rounding);
}

function toInteger(rows: ByInteger): Rule {
  return { when: isFull, select: (s, node) => convert(s, rows, node, node, Rounding.TowardZero) };
}

/** The instruction saturates, but gives the maximum for a NaN. */
function saturating(rows: ByInteger): Rule {
  return {
    when: isFull,
    select(s, node) {
      const source = s.body.operand(node, 0);
      const isNumber = s.emit(FEQ(s.body.type(source)), s.word(), source, source);
      const mask = s.emit(SUB, s.word(), X0, isNumber);
      s.emit(AND, node, convert(s, rows, node, s.word(), Rounding.TowardZero), mask);
    },
  };
}

/** With Zfinx an f32 is sign-extended, as an i32 is. */
function selectBitcast(s: RiscvSelector, node: Value): void {
  const source = s.body.operand(node, 0);
  const [type, from] = [s.body.type(node), s.body.type(source)];
  if (s.cpu.zfinx || isFloat(type) === isFloat(from)) s.alias(node, source);
  else s.emit(isFloat(type) ? FROM_BITS(type) : TO_BITS(from), node, source);
}

function selectMachine(s: RiscvSelector, node: Value): void {
  const { body } = s;
  const kind: MachineOp = body.aux(node);
  const source = body.operand(node, 0);
  if (kind >= MachineOp.Round) convert(s, TO_SIGNED, node, node, kind - MachineOp.Round);
  else if (kind === MachineOp.JoinPair) s.add(JOIN_PAIR, node, source, s.right(node));
  else s.add(SPLIT_PAIR, node, source, kind - MachineOp.LowWord);
}

const ROUNDINGS: Partial<Record<Op, Rounding>> = {
  [Op.Floor]: Rounding.Down,
  [Op.Ceil]: Rounding.Up,
  [Op.Ftrunc]: Rounding.TowardZero,
  [Op.Nearest]: Rounding.NearestEven,
};

/** By way of an integer. A float that is too large for that has no fraction. */
function round(b: Rewriter, x: Value, rounding: Rounding): Value {
  const type = b.typeOf(x);
  const integer = b.emit(Op.Machine, asInteger(type), MachineOp.Round + rounding, x);
  const hasFraction = b.fcmp(
    'olt',
    b.fabs(x),
    b.float(type, 2 ** floatFormatOf(type).fractionBits),
  );
  return b.select(hasFraction, b.copysign(b.sitofp(integer, type), x), x);
}

function bitcastPair(b: Rewriter, body: Body, node: Value): Value | undefined {
  const x = body.operand(node, 0);
  if (body.type(node) === Type.F64 && body.type(x) === Type.I64) {
    return b.emit(Op.Machine, Type.F64, MachineOp.JoinPair, b.lowPart(x), b.highPart(x));
  }
  if (body.type(node) !== Type.I64 || body.type(x) !== Type.F64) return undefined;
  const low = b.emit(Op.Machine, Type.I32, MachineOp.LowWord, x);
  return b.pair(Type.I64, low, b.emit(Op.Machine, Type.I32, MachineOp.HighWord, x));
}

export function expandFloat(b: Rewriter, node: Value, cpu: Cpu): Value | undefined {
  const { body } = b;
  const type = body.type(node);
  if (body.op(node) === Op.Bitcast && cpu.isPair(Type.F64) && b.isLegal(Type.F64)) {
    return bitcastPair(b, body, node);
  }
  const rounding = ROUNDINGS[body.op(node)];
  if (rounding === undefined || isVector(type)) return undefined;
  return b.isLegal(type) && b.isLegal(asInteger(type))
    ? round(b, body.operand(node, 0), rounding)
    : undefined;
}

export const FLOAT_RULES: Rules = {
  [Op.Fadd]: arithmetic(byFormat('fadd.?')),
  [Op.Fsub]: arithmetic(byFormat('fsub.?')),
  [Op.Fmul]: arithmetic(byFormat('fmul.?')),
  [Op.Fdiv]: arithmetic(byFormat('fdiv.?')),
  [Op.Sqrt]: arithmetic(byFormat('fsqrt.?')),
  [Op.Fneg]: arithmetic(byFormat('fsgnjn.?')),
  [Op.Fabs]: arithmetic(byFormat('fsgnjx.?')),
  [Op.Copysign]: arithmetic(COPY_SIGN),
  [Op.Fminnum]: arithmetic(byFormat('fmin.?')),
  [Op.Fmaxnum]: arithmetic(byFormat('fmax.?')),
  [Op.Fma]: selectFma,
  [Op.Fpext]: (s, node) => s.emit(WIDEN, node, s.body.operand(node, 0), Rounding.NearestEven),
  [Op.Fptrunc]: arithmetic(() => NARROW),
  [Op.Sitofp]: fromInteger(byInteger('fcvt.?.#')),
  [Op.Uitofp]: fromInteger(byInteger('fcvt.?.#u')),
  [Op.Fptosi]: toInteger(TO_SIGNED),
  [Op.Fptoui]: toInteger(TO_UNSIGNED),
  [Op.FptosiSat]: saturating(TO_SIGNED),
  [Op.FptouiSat]: saturating(TO_UNSIGNED),
  [Op.Bitcast]: selectBitcast,
  [Op.Machine]: selectMachine,
};
