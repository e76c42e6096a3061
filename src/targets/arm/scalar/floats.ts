import { type Row, row } from '../../../../isa/arm/rows.js';
import { direct } from '../../../codegen/common-rules.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { isVector, laneType, Type } from '../../../ir/types.js';
import { type Cpu, precisionOf } from '../cpu.js';
import { Mode } from '../instructions.js';
import type { ArmSelector, Rule, Rules } from '../selector.js';
import { FROM_SINGLE, TO_SINGLE } from './extensions.js';

/** Arithmetic on floats: VFP for scalars and for each half of an f64x2, and Neon for f32x4. */

/** Whether the FPU does arithmetic on this scalar type. */
export function computes(cpu: Cpu, type: Type): boolean {
  return precisionOf(type) ? cpu.double : cpu.single;
}

interface Family {
  readonly single: Row;
  readonly double: Row;
  readonly lanes: Row | undefined;
}

function family(name: string, sources: string, hasLanes = true): Family {
  const form = (type: string, file: string): Row =>
    row(`${name}.${type} ${[...`d${sources}`].map((letter) => file + letter).join(', ')}`);
  return {
    single: form('f32', 'S'),
    double: form('f64', 'D'),
    lanes: hasLanes ? form('f32', 'Q') : undefined,
  };
}

const [VADD, VSUB, VMUL, VMLA, VMLS, VFMA] = ['vadd', 'vsub', 'vmul', 'vmla', 'vmls', 'vfma'].map(
  (name) => family(name, 'nm'),
);
const [VDIV, VNMUL, VNMLS, VFMS] = ['vdiv', 'vnmul', 'vnmls', 'vfms'].map((name) =>
  family(name, 'nm', false),
);
const [VNEG, VABS, VSQRT] = [family('vneg', 'm'), family('vabs', 'm'), family('vsqrt', 'm', false)];

function formOf({ single, double, lanes }: Family, type: Type): Row | undefined {
  if (laneType(type) === Type.F64) return double;
  return isVector(type) ? lanes : single;
}

/** `node = forms(a, b)`, or for one that accumulates, that applied to `old`. */
function compute(
  s: ArmSelector,
  forms: Family,
  node: Value,
  a: Value,
  b = NO_VALUE,
  old = NO_VALUE,
): void {
  const type = s.typeOf(node);
  const inHalves = isVector(type) && laneType(type) === Type.F64;
  const mode = inHalves ? Mode.BothHalves : Mode.Plain;
  s.instruction(formOf(forms, type) as Row, mode, old, node, a, b);
}

function has(forms: Family, isExact = false): Rule['when'] {
  return (body, node, cpu) => {
    const type = body.type(node);
    if (!isVector(type) || laneType(type) === Type.F64) return computes(cpu, laneType(type));
    return forms.lanes !== undefined && (isExact || cpu.flushes);
  };
}

/** These round the product before they add it, exactly as two instructions would. */
function accumulate(s: ArmSelector, forms: Family, node: Value, old: Value, term: Value): boolean {
  // Copying a value that lives on into the result would cost what the folding saves.
  const isWorthIt = s.canFold(term, Op.Fmul) && !s.isDemanded(old) && !s.isLiteral(old);
  if (!isWorthIt || !formOf(forms, s.typeOf(node))) return false;
  compute(s, forms, node, s.left(term), s.right(term), old);
  return true;
}

function selectAdd(s: ArmSelector, node: Value): void {
  const [left, right] = [s.left(node), s.right(node)];
  if (accumulate(s, VMLA, node, left, right) || accumulate(s, VMLA, node, right, left)) return;
  compute(s, VADD, node, left, right);
}

function selectSub(s: ArmSelector, node: Value): void {
  const [left, right] = [s.left(node), s.right(node)];
  if (accumulate(s, VMLS, node, left, right) || accumulate(s, VNMLS, node, right, left)) return;
  compute(s, VSUB, node, left, right);
}

function selectNeg(s: ArmSelector, node: Value): void {
  const value = s.left(node);
  if (s.canFold(value, Op.Fmul) && formOf(VNMUL, s.typeOf(node))) {
    compute(s, VNMUL, node, s.left(value), s.right(value));
  } else compute(s, VNEG, node, value);
}

function selectFma(s: ArmSelector, node: Value): void {
  const [left, right, addend] = s.body.operands(node);
  if (s.canRepeat(left, Op.Fneg) && formOf(VFMS, s.typeOf(node))) {
    compute(s, VFMS, node, s.left(left), right, addend);
  } else compute(s, VFMA, node, left, right, addend);
}

function plain(forms: Family, isExact = false): Rule {
  const isUnary = forms.single.operands.length === 2;
  return {
    when: has(forms, isExact),
    select: (s, node) => compute(s, forms, node, s.left(node), isUnary ? NO_VALUE : s.right(node)),
  };
}

const hasFma = has(VFMA) as NonNullable<Rule['when']>;

/** For scalars and vectors alike. */
export const FLOAT_RULES: Rules = {
  [Op.Fadd]: { when: has(VADD), select: selectAdd },
  [Op.Fsub]: { when: has(VSUB), select: selectSub },
  [Op.Fmul]: plain(VMUL),
  [Op.Fdiv]: plain(VDIV),
  [Op.Sqrt]: plain(VSQRT),
  [Op.Fabs]: plain(VABS, true),
  [Op.Fneg]: { when: has(VNEG, true), select: selectNeg },
  [Op.Fma]: {
    when: (body, node, cpu) =>
      hasFma(body, node, cpu) && (precisionOf(body.type(node)) ? cpu.fusesDouble : cpu.fusesSingle),
    select: selectFma,
  },
};

function fromInteger(sign: string): Rule {
  const forms = [row(`vcvt.f32.${sign}32 Sd, Sm`), row(`vcvt.f64.${sign}32 Dd, Sm`)];
  return {
    when: (body, node, cpu) => body.sourceType(node) === Type.I32 && computes(cpu, body.type(node)),
    select(s, node) {
      const moved = s.emit(TO_SINGLE, s.temp(Type.F32), s.left(node));
      s.emit(forms[precisionOf(s.typeOf(node))], node, moved);
    },
  };
}

/** The instruction saturates, and gives zero for a NaN. */
function toInteger(sign: string): Rule {
  const forms = [row(`vcvt.${sign}32.f32 Sd, Sm`), row(`vcvt.${sign}32.f64 Sd, Dm`)];
  return {
    when: (body, node, cpu) => body.type(node) === Type.I32 && computes(cpu, body.sourceType(node)),
    select(s, node) {
      const form = forms[precisionOf(s.body.sourceType(node))];
      s.emit(FROM_SINGLE, node, s.emit(form, s.temp(Type.F32), s.left(node)));
    },
  };
}

const hasDouble: Rule['when'] = (_body, _node, cpu) => cpu.double;

export const FLOAT_CONVERSION_RULES: Rules = {
  [Op.Sitofp]: fromInteger('s'),
  [Op.Uitofp]: fromInteger('u'),
  [Op.Fptosi]: toInteger('s'),
  [Op.Fptoui]: toInteger('u'),
  [Op.FptosiSat]: toInteger('s'),
  [Op.FptouiSat]: toInteger('u'),
  [Op.Fpext]: direct(row('vcvt.f64.f32 Dd, Sm'), hasDouble),
  [Op.Fptrunc]: direct(row('vcvt.f32.f64 Sd, Dm'), hasDouble),
};
