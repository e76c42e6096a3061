import { FeatureSet } from '../../../../isa/features.js';
import { Encoder } from '../../../../isa/x86_64/encoder.js';
import { X86_64_FEATURES } from '../../../../isa/x86_64/features.js';
import { CONDITIONS, row } from '../../../../isa/x86_64/rows.js';
import type { BranchForm, Padding } from '../../../codegen/code-buffer.js';
import type { Condition } from '../instructions.js';

/** What the code buffer writes last, into a buffer of its own: branches and padding. */

const NO_FEATURES = FeatureSet.of(X86_64_FEATURES, []);
function relative(mnemonic: string, bits: number, size: number): BranchForm {
  const found = row(`${mnemonic} rel${bits}`);
  const reach = 2 ** (bits - 1);
  return {
    size,
    min: size - reach,
    max: size + reach - 1,
    write: (out, distance) => new Encoder(out, NO_FEATURES).encode(found, distance - size),
  };
}

export const JUMP: readonly BranchForm[] = [relative('jmp', 8, 2), relative('jmp', 32, 5)];
const BRANCHES = CONDITIONS.map((name) => [
  relative(`j${name}`, 8, 2),
  relative(`j${name}`, 32, 6),
]);

/** For one of the hardware's own conditions. */
export function branchForms(condition: Condition): readonly BranchForm[] {
  return BRANCHES[condition];
}

export const NOPS: Padding = (out, count) => new Encoder(out, NO_FEATURES).nop(count);
