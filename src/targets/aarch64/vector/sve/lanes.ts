import { row } from '../../../../../isa/aarch64/rows.js';
import { rename, takesMask } from '../../../../codegen/common-rules.js';
import type { Value } from '../../../../ir/body.js';
import { Op } from '../../../../ir/op.js';
import { isFloat, Type } from '../../../../ir/types.js';
import { bySize, family, sizeOf } from '../../forms.js';
import type { A64Selector, Rule, Rules, Select } from '../../selector.js';
import { selectLoadAll } from './memory.js';
import { allOn, HAS_SVE2 } from './operands.js';

/** SVE across lanes: counting, spreading, widening, narrowing and reducing them. */

export const DUP_GENERAL = bySize('dup Zd.E, Rn|SP');
const DUP_FIRST = family('dup Zd.E, Zn.E[0]');
const COUNT = family('cnt* Xd');
const INDEX = family('index Zd.E, #0, #1');
const UZP1 = family('uzp1 Zd.E, Zn.E, Zm.E');
const UMOV = family('umov Rd, Vn.E[Lane]');
const MOVE_NEON = row('orr Vd.16b, Vn.16b, Vm.16b');
const TBL = row('tbl Zd.b, {Zn.b}, Zm.b');
const TO_DOUBLES = row('fcvt Zd.d, Pg/m, Zn.s');
const TO_SINGLES = row('fcvt Zd.s, Pg/m, Zn.d');

function selectSplat(s: A64Selector, node: Value): void {
  const [type, value] = [s.typeOf(node), s.left(node)];
  if (s.canFoldLoad(value)) selectLoadAll(s, node, s.left(value));
  else s.emit(isFloat(type) ? DUP_FIRST(type) : DUP_GENERAL(sizeOf(type)), node, value);
}

/**
 * A Neon instruction clears the rest of the register that it writes, so the table ends in zeros.
 */
function selectLookup(s: A64Selector, node: Value): void {
  const table = s.emit(MOVE_NEON, s.temp(s.typeOf(node)), s.left(node), s.left(node));
  s.emit(TBL, node, table, s.right(node));
}

function widening(name: string): Select {
  const forms = family(`${name} Zd.E, Zn.N`);
  return (s, node) => s.emit(forms(s.typeOf(node)), node, s.left(node));
}

/** `fcvt` reads the even lanes. */
function floatWidening(name: string): Select {
  const spread = row(`${name} Zd.s, Zn.s, Zm.s`);
  return (s, node) => {
    const value = s.left(node);
    s.emit(TO_DOUBLES, node, allOn(s), s.emit(spread, s.temp(s.typeOf(value)), value, value));
  };
}

/** `toEvenLanes` narrows each operand where it lies, and `uzp1` then packs the two. */
function narrowing(toEvenLanes: (s: A64Selector, wide: Value) => Value): Select {
  return (s, node) => {
    const [low, high] = s.body.operands(node).map((wide) => toEvenLanes(s, wide));
    s.emit(UZP1(s.typeOf(node)), node, low, high);
  };
}

function saturating(name: string): Rule {
  const forms = family(`${name} Zd.N, Zn.E`);
  return {
    when: HAS_SVE2,
    select: narrowing((s, wide) => s.emit(forms(s.typeOf(wide)), s.temp(s.typeOf(wide)), wide)),
  };
}

function reduction(name: string, result = 'Fd'): Select {
  const forms = family(`${name} ${result}, Pg, Zn.E`);
  return (s, node) => {
    const type = s.typeOf(node);
    const lane = isFloat(type) ? node : s.temp(Type.F64);
    s.emit(forms(type), lane, allOn(s), s.left(node));
    if (lane !== node) s.emit(UMOV(type), node, lane, 0);
  };
}

export const LANE_RULES: Rules = {
  [Op.Bitcast]: { when: (body, node) => !takesMask(body, node), select: rename },
  [Op.Lanes]: (s, node) => s.emit(COUNT(s.body.aux(node)), node),
  [Op.Iota]: (s, node) => s.emit(INDEX(s.typeOf(node)), node),
  [Op.Splat]: selectSplat,
  [Op.Lookup]: selectLookup,
  [Op.SwidenLow]: widening('sunpklo'),
  [Op.SwidenHigh]: widening('sunpkhi'),
  [Op.UwidenLow]: widening('uunpklo'),
  [Op.UwidenHigh]: widening('uunpkhi'),
  [Op.FwidenLow]: floatWidening('zip1'),
  [Op.FwidenHigh]: floatWidening('zip2'),
  [Op.Narrow]: narrowing((_, wide) => wide),
  [Op.SnarrowSat]: saturating('sqxtnb'),
  [Op.UnarrowSat]: saturating('sqxtunb'),
  [Op.Fnarrow]: narrowing((s, wide) => s.emit(TO_SINGLES, s.temp(s.typeOf(wide)), allOn(s), wide)),
  [Op.ReduceAdd]: reduction('uaddv', 'Dd'),
  [Op.ReduceAnd]: reduction('andv'),
  [Op.ReduceOr]: reduction('orv'),
  [Op.ReduceXor]: reduction('eorv'),
  [Op.ReduceSmin]: reduction('sminv'),
  [Op.ReduceSmax]: reduction('smaxv'),
  [Op.ReduceUmin]: reduction('uminv'),
  [Op.ReduceUmax]: reduction('umaxv'),
  // It adds neighbours first. The IR leaves the order open at native width.
  [Op.ReduceFadd]: reduction('faddv'),
  [Op.ReduceFmin]: reduction('fminv'),
  [Op.ReduceFmax]: reduction('fmaxv'),
};
