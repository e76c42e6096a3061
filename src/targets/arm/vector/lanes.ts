import { type Row, row } from '../../../../isa/arm/rows.js';
import { WIDENINGS } from '../../../codegen/legalise/vector-operations.js';
import { Opcode, Role } from '../../../codegen/opcode.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { isMask, laneBits, laneCount, Type } from '../../../ir/types.js';
import { BYTES, uniformAmount } from '../../arm-family/neon.js';
import { type Permutation, permutationOf } from '../../arm-family/permutations.js';
import {
  EXTRACT_SINGLE,
  INSERT_SINGLE,
  INTERLEAVE,
  SPLAT_SINGLE,
  VEXT,
} from '../emit/lane-moves.js';
import { Mode } from '../instructions.js';
import { type Half, halfOf, highBit, joinHalves, shuffledHalves } from '../scalar/halves.js';
import { type ArmSelector, emitterOf, type Rules, type Select } from '../selector.js';
import { type Family, family, fromLane, VSHRN } from './arithmetic.js';

/** Moving lanes: to and from scalars, among themselves, and to other widths. */

const VMOV_DOUBLE = row('vmov.f64 Dd, Dm');
const TO_LANE = family('vmov.# Dd[Lane], Rt');
const LOAD_LANE = family('vld1.# {Dd[Lane]}, [Rn|SP]');
const STORE_LANE = family('vst1.# {Dd[Lane]}, [Rn|SP]');
const STORE_HALF = row('vst1.8 {Dd}, [Rn|SP]');
const LOAD_EVERY_LANE = family('vld1.# {Qd[]}, [Rn|SP]');
const DUP_LANE = family('vdup.# Qd, Dm[Lane]');
const DUP = family('vdup.# Qd, Rt');

/** The first half of the result must not overwrite the table. */
const LOOK_UP = new Opcode([Role.Def, Role.Apart, Role.Use], emitterOf(row('vtbl.8 Dd, {Qn}, Dm')));
const INTERLEAVINGS = Object.fromEntries(
  ['zip', 'uzp', 'trn'].map((name) => [name, family(`v${name}.# Qd, Qm`)]),
);
/** By the bits of the groups within which they reverse the lanes. */
const REVERSALS = new Map([16, 32, 64].map((bits) => [bits, family(`vrev${bits}.# Qd, Qm`)]));

/** A lane as instructions name it: by its half, and its place in that. */
interface Lane extends Half {
  readonly index: number;
}

function laneOf(s: ArmSelector, vector: Value, type: Type, lane: number): Lane {
  const perHalf = 64 / laneBits(type);
  return { ...halfOf(s, vector, lane >= perHalf), index: lane % perHalf };
}

/** An instruction whose first source is one half of a vector, or a lane of that. */
function fromHalf(s: ArmSelector, form: Row, result: Value, source: Half | Lane): Value {
  const index = 'index' in source ? source.index : 0;
  s.instruction(form, highBit(source, 1), NO_VALUE, result, source.value, index);
  return result;
}

function insertWith(s: ArmSelector, form: Row, type: Type, values: Value[], at: number): void {
  const [result, old, source] = values;
  const perHalf = 64 / laneBits(type);
  s.update(form, result, old, at % perHalf, source, 0, at >= perHalf ? Mode.High : Mode.Plain);
}

function selectExtract(s: ArmSelector, node: Value): void {
  const [vector, type, at] = [s.left(node), s.typeOf(node), s.body.aux(node)];
  if (type === Type.F32) s.add(EXTRACT_SINGLE, node, s.word(), vector, at);
  else if (type !== Type.F64) fromHalf(s, fromLane(type), node, laneOf(s, vector, type, at));
  else {
    const half = halfOf(s, vector, at > 0);
    if (s.typeOf(half.value) === Type.F64) s.alias(node, half.value);
    else fromHalf(s, VMOV_DOUBLE, node, half);
  }
}

/** Whether a load is as well done into a lane, for which its address must be in a register. */
function loadsIntoLane(s: ArmSelector, value: Value): boolean {
  return s.canFoldLoad(value) && s.typeOf(value) !== Type.F64;
}

function selectInsert(s: ArmSelector, node: Value): void {
  const [old, scalar] = [s.left(node), s.right(node)];
  const [type, at] = [s.typeOf(scalar), s.body.aux(node)];
  if (loadsIntoLane(s, scalar)) {
    insertWith(s, LOAD_LANE(type) as Row, type, [node, old, s.left(scalar)], at);
  } else if (type === Type.F64) {
    const [kept, inserted] = [halfOf(s, old, at === 0), { value: scalar, isHigh: false }];
    joinHalves(s, node, at === 0 ? inserted : kept, at === 0 ? kept : inserted);
  } else if (type === Type.F32) s.add(INSERT_SINGLE, node, s.word(), old, scalar, at);
  else insertWith(s, TO_LANE(type) as Row, type, [node, old, scalar], at);
}

/** Selects the store of one lane straight from its vector, if `node` is that. */
export function storeLane(s: ArmSelector, node: Value): boolean {
  const value = s.right(node);
  if (!s.canFold(value, Op.ExtractLane)) return false;
  const form = STORE_LANE(s.typeOf(value));
  const lane = laneOf(s, s.left(value), s.typeOf(value), s.body.aux(value));
  if (form) s.instruction(form, highBit(lane, 0), NO_VALUE, lane.value, lane.index, s.left(node));
  else s.instruction(STORE_HALF, highBit(lane, 0), NO_VALUE, lane.value, s.left(node));
  return true;
}

function selectSplat(s: ArmSelector, node: Value): void {
  const value = s.left(node);
  const type = s.typeOf(value);
  if (loadsIntoLane(s, value)) s.emit(LOAD_EVERY_LANE(type) as Row, node, s.left(value));
  else if (type === Type.F64)
    joinHalves(s, node, { value, isHigh: false }, { value, isHigh: false });
  else if (type === Type.F32) s.add(SPLAT_SINGLE, node, value);
  else s.emit(DUP(type) as Row, node, value);
}

function permute(s: ArmSelector, node: Value, permutation: Permutation): void {
  const { kind, lane, first, second, index, at } = permutation;
  const bits = index * laneBits(lane);
  if (kind === 'copy') s.alias(node, first);
  else if (kind === 'ext') s.emit(VEXT, node, first, second, bits >> 3);
  else if (kind === 'rev') s.emit((REVERSALS.get(bits) as Family)(lane) as Row, node, first);
  else if (kind === 'dup') fromHalf(s, DUP_LANE(lane) as Row, node, laneOf(s, first, lane, index));
  else if (kind === 'insert') {
    const moved = fromHalf(s, fromLane(lane), s.word(), laneOf(s, second, lane, index));
    insertWith(s, TO_LANE(lane) as Row, lane, [node, first, moved], at);
  } else {
    const [own, other] = index === 0 ? [first, second] : [second, first];
    const form = INTERLEAVINGS[kind](lane) as Row;
    s.add(INTERLEAVE, node, s.temp(BYTES), own, other, form.id, index);
  }
}

function selectShuffle(s: ArmSelector, node: Value): void {
  const permutation = permutationOf(s.body, node);
  const isOneStep = permutation?.kind === 'copy' || permutation?.kind === 'ext';
  const halves = isOneStep ? undefined : shuffledHalves(s, node);
  if (!halves) {
    permute(s, node, permutation as Permutation);
    return;
  }
  const [low, high] = halves.map(({ value, isHigh }) => halfOf(s, value, isHigh));
  joinHalves(s, node, low, high);
}

function widening(op: Op): Select {
  const { extension, isHigh } = WIDENINGS[op];
  const forms = family(`vmovl.${extension === Op.Sext ? 's' : 'u'}# Qd, Dm`);
  return (s, node) => {
    const half = halfOf(s, s.left(node), isHigh);
    fromHalf(s, forms(s.body.sourceType(node)) as Row, node, half);
  };
}

function narrowing(name: string): Select {
  const forms = family(`${name}# Dd, Qm`);
  const narrowInto = (s: ArmSelector, result: Value, old: Value, source: Value): void => {
    const type = s.typeOf(source);
    const op = s.body.op(source);
    const isShift =
      name === 'vmovn.i' && (op === Op.Lshr || op === Op.Ashr) && s.canRepeat(source, op);
    const amount = isShift ? uniformAmount(s.body, source) : 0;
    const mode = old ? Mode.High : Mode.Plain;
    if (amount > 0 && 2 * amount <= laneBits(type)) {
      s.instruction(VSHRN(type) as Row, mode, old, result, s.left(source), amount);
    } else s.instruction(forms(type) as Row, mode, old, result, source);
  };
  return (s, node) => {
    const partial = s.temp(BYTES);
    narrowInto(s, partial, NO_VALUE, s.left(node));
    narrowInto(s, node, partial, s.right(node));
  };
}

export const LANE_RULES: Rules = {
  [Op.ExtractLane]: selectExtract,
  [Op.InsertLane]: selectInsert,
  [Op.Splat]: { when: (body, node) => !isMask(body.type(node)), select: selectSplat },
  [Op.Shuffle]: {
    when: (body, node) =>
      laneCount(body.type(node)) === 2 || permutationOf(body, node) !== undefined,
    select: selectShuffle,
  },
  [Op.Lookup]: (s, node) => s.fn.add(LOOK_UP, Mode.BothHalves, [node, s.left(node), s.right(node)]),
  ...Object.fromEntries(
    [Op.SwidenLow, Op.SwidenHigh, Op.UwidenLow, Op.UwidenHigh].map((op) => [op, widening(op)]),
  ),
  [Op.Narrow]: narrowing('vmovn.i'),
  [Op.SnarrowSat]: narrowing('vqmovn.s'),
  [Op.UnarrowSat]: narrowing('vqmovun.s'),
};
