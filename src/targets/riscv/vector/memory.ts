/** Loads, stores and gathers. A mask of the first lanes becomes `vl`. */

import { Effect } from '../../../../isa/effects.js';
import { row } from '../../../../isa/riscv/rows.js';
import { fixed, Opcode, Role } from '../../../codegen/opcode.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { isAllOnes } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { isMask, isNative, laneBits, narrowed } from '../../../ir/types.js';
import { log2 } from '../../../support/bits.js';
import type { RiscvEmitter } from '../emit/emitter.js';
import { SCRATCH, V0 } from '../registers.js';
import type { RiscvSelector, Rules } from '../selector.js';
import {
  GATHER_BY_LONGS,
  LOAD,
  LOAD_MASK,
  LOAD_WHOLE,
  MASKED,
  SPLAT_IMMEDIATE,
  STORE,
  STORE_MASK,
  STORE_WHOLE,
  UNMASKED,
} from './instructions.js';
import { countOf } from './lengths.js';
import { addIn, emit, firstLanes, keepingTail, type Span, whole, zeros } from './operands.js';
import { lowLanes, UNKNOWN } from './settings.js';

const [SHIFT, NARROW, GATHER_BY_WORDS] = ['vsll.vi', 'vnsrl.wi', 'vluxei32.v'].map((name) =>
  row(name),
);
const ANY_SETTING: Span = { setting: UNKNOWN };

function selectLoad(s: RiscvSelector, node: Value): void {
  const [type, address] = [s.typeOf(node), s.left(node)];
  if (isMask(type)) emit(s, LOAD_MASK, whole(type), node, [address]);
  else if (isNative(type)) emit(s, LOAD_WHOLE(type), ANY_SETTING, node, [address]);
  else emit(s, LOAD(type), whole(type), node, [address], { immediate: UNMASKED });
}

function selectStore(s: RiscvSelector, node: Value): void {
  const type = s.typeOf(s.right(node));
  const sources = [s.right(node), s.left(node)];
  if (isMask(type)) emit(s, STORE_MASK, whole(type), NO_VALUE, sources);
  else if (isNative(type)) emit(s, STORE_WHOLE, ANY_SETTING, NO_VALUE, sources);
  else emit(s, STORE(type), whole(type), NO_VALUE, sources, { immediate: UNMASKED });
}

function selectLoadMasked(s: RiscvSelector, node: Value): void {
  const [type, address, mask] = [s.typeOf(node), s.left(node), s.right(node)];
  const count = countOf(s.body, mask);
  const rest = count && s.lanesRead(node) === count ? NO_VALUE : zeros(s, type);
  if (count) {
    const span = rest ? keepingTail(firstLanes(type, count)) : firstLanes(type, count);
    emit(s, LOAD(type), span, node, [address], { immediate: UNMASKED, rest });
  } else emit(s, LOAD(type), whole(type), node, [address], { immediate: MASKED, mask, rest });
}

function selectStoreMasked(s: RiscvSelector, node: Value): void {
  const [address, value, mask] = s.body.operands(node);
  const type = s.typeOf(value);
  const count = countOf(s.body, mask);
  const extras = count ? { immediate: UNMASKED } : { immediate: MASKED, mask };
  const span = count ? firstLanes(type, count) : whole(type);
  emit(s, STORE(type), span, NO_VALUE, [value, address], extras);
}

/** The first of two vector registers that no convention preserves. */
const OFFSET_PAIR = 22;

const GATHER_WORDS = new Opcode<RiscvEmitter>(
  [Role.Def, Role.Use, Role.Apart, fixed(V0, Role.Apart)],
  ({ asm }, result, base, indices) => {
    asm.constant(SCRATCH, 4);
    asm.encode(row('vwmul.vx'), OFFSET_PAIR, indices, SCRATCH);
    asm.encode(SPLAT_IMMEDIATE, result, 0);
    asm.encode(GATHER_BY_LONGS, result, base, OFFSET_PAIR, MASKED);
  },
  Effect.ReadsMemory,
  [V0 + OFFSET_PAIR, V0 + OFFSET_PAIR + 1],
);

/** The instructions take unsigned offsets in bytes, so those must be as wide as an address. */
function selectGather(s: RiscvSelector, node: Value): void {
  const [base, indices, mask] = s.body.operands(node);
  const type = s.typeOf(node);
  const indexType = s.typeOf(indices);
  if (laneBits(type) < s.cpu.xlen) {
    addIn(s, whole(type), GATHER_WORDS, node, base, indices, mask);
    return;
  }
  const immediate = log2(laneBits(type) >> 3);
  let offsets = emit(s, SHIFT, whole(type), s.temp(indexType), [indices], { immediate });
  if (laneBits(type) > s.cpu.xlen) {
    const words = narrowed(indexType);
    offsets = emit(s, NARROW, { setting: lowLanes(words) }, s.temp(words), [offsets]);
  }
  const extras = isAllOnes(s.body, mask)
    ? { immediate: UNMASKED, isApart: true }
    : { immediate: MASKED, mask, rest: zeros(s, type) };
  const gather = s.cpu.xlen === 64 ? GATHER_BY_LONGS : GATHER_BY_WORDS;
  emit(s, gather, whole(type), node, [base, offsets], extras);
}

export const MEMORY_RULES: Rules = {
  [Op.Load]: selectLoad,
  [Op.Store]: selectStore,
  [Op.LoadMasked]: selectLoadMasked,
  [Op.StoreMasked]: selectStoreMasked,
  [Op.Gather]: selectGather,
};
