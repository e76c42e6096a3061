import { requiredFeatures } from '../../../isa/abi-features.js';
import type { Target } from '../../../isa/target.js';
import type { LlvmTraits } from '../llvm.js';

/** Swage's RISC-V triples have these, and LLVM's do not. */
const BASELINE = ['m', 'a', 'f', 'd', 'c'];

/** What a list for RISC-V takes away by its silence, if it is a compiler's and so names all. */
function unlisted(changes: readonly string[], { abi }: Target): string[] {
  const marks = [...BASELINE, 'relax', 'forced-atomics'];
  const isWhole = changes.includes('-relax') || marks.some((name) => changes.includes(`+${name}`));
  if (!isWhole) return [];
  const required = requiredFeatures(abi).flatMap((name) => [name, 'f']);
  return BASELINE.filter((name) => !required.includes(name) && !changes.includes(`+${name}`));
}

export const RISCV_LLVM: LlvmTraits = {
  dataLayout: 'i64:64',
  fusedMultiplyAdd: ['f', 'zfinx'],
  prefersSignExtension: true,
  wideVectors: {},
  hasShortVectors: false,
  keepsArraysWhole: false,
  vectorLanes: 'none',
  integerWords: 2,
  takenWith: new Map([['zmmul', ['m']]]),
  unlisted,
  unusedFeatures: `disable-* experimental* no-* optimized-* prefer-* rv* s* x* z* 32bit 64bit add-load-fusion
    addi-load-fusion andes45 auipc-addi-fusion auipc-load-fusion bfext-fusion
    conditional-cmv-fusion dlen-factor-2 enable-vsetvli-sched-heuristic exact-asm h i
    ld-add-fusion log-vrgather lui-addi-fusion lui-load-fusion mips-p8700 permissive-zalrsc
    predictable-select-expensive q use-postra-scheduler ventana-veyron vl-dependent-latency
    vxrm-pipeline-flush`,
};
