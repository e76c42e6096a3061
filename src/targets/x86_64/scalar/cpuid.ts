import {
  CPUID_BITS,
  type CpuidBit,
  EXTENDED_LEAVES,
  OSXSAVE,
  SAVED_STATE,
} from '../../../../isa/x86_64/cpuid.js';
import { RAX, RBX, RCX, RDX } from '../../../../isa/x86_64/registers.js';
import type { FeatureProbe } from '../../../codegen/features/probes.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { Type } from '../../../ir/types.js';
import { form } from '../forms.js';
import type { Rules } from '../selector.js';

/** `has_feature` by CPUID and XGETBV. An `identify` takes eax and ecx; `aux` says what it gives. */

const ANSWERS = [RAX, RBX, RCX, RDX];

/** After the indices of `ANSWERS`: the low word of an extended control register. */
const XGETBV = ANSWERS.length;

export const CPUID_RULES: Rules = {
  [Op.Identify]: (s, node) => {
    const what = s.body.aux(node);
    const answers = ANSWERS.map((_, at) => (at === what ? node : NO_VALUE));
    if (what === XGETBV) s.emit(form('xgetbv'), s.right(node), node);
    else s.emit(form('cpuid'), s.left(node), s.right(node), ...answers);
  },
};

export const CPUID_PROBE: FeatureProbe = {
  canDetect: (feature) => CPUID_BITS.has(feature),
  emit({ b, require, requireBits }, features) {
    const int = (value: number): Value => b.int(Type.I32, value);
    const ask = (what: number, eax: number, ecx: number): Value =>
      b.emit(Op.Identify, Type.I32, what, int(eax), int(ecx));
    const state = features.reduce((all, name) => all | (SAVED_STATE.get(name) ?? 0), 0);
    const bits = features.map((name) => CPUID_BITS.get(name) as CpuidBit);
    if (state) bits.push(OSXSAVE);

    for (const first of [0, EXTENDED_LEAVES]) {
      const leaves = bits.map(({ leaf }) => leaf - first);
      const last = Math.max(0, ...leaves.filter((leaf) => leaf < EXTENDED_LEAVES));
      // A leaf beyond the highest of its range answers with junk. Every x86-64 has the second.
      if (last > 1) require(b.icmp('uge', ask(0, first, 0), int(first + last)));
    }
    const words = new Map<string, { at: CpuidBit; mask: number }>();
    for (const at of bits) {
      const key = `${at.leaf} ${at.subleaf} ${at.register}`;
      words.set(key, { at, mask: (words.get(key)?.mask ?? 0) | (1 << at.bit) });
    }
    for (const { at, mask } of words.values()) {
      requireBits(ask(at.register, at.leaf, at.subleaf), mask);
    }
    if (state) requireBits(ask(XGETBV, 0, 0), state);
  },
};
