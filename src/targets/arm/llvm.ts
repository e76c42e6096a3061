import type { LlvmTraits } from '../llvm.js';

const FPU = ['vfp2', 'vfp4d16sp'];
const FUSED = ['vfp4', 'vfp4d16sp'];

export const ARM_LLVM: LlvmTraits = {
  dataLayout: 'i64:64-v128:64',
  fusedMultiplyAdd: ['vfp4'],
  fusesOnlyScalars: true,
  wideVectors: {},
  hasShortVectors: true,
  keepsArraysWhole: true,
  keepsHomogeneousWhole: true,
  vectorFeature: 'neon',
  vectorLanes: 'numbers',
  passesWords: true,
  lineComment: () => '@',
  // biome-ignore format: a short table
  takenWith: new Map(Object.entries({
    fpregs: FPU, vfp2sp: FPU, vfp3d16sp: FPU, fp64: ['vfp2'], fpregs64: ['vfp2'], vfp3sp: ['d32'],
    vfp4d16sp: FUSED, fp16: ['fp16', ...FUSED],
  })),
  unusedFeatures: `armv* cde* cortex-* fp-armv8* fuse-* mve* slow* v8* v9* vfp* 32bit 8msecext a12 a15 a17
    a32 a35 a5 a53 a55 a57 a7 a72 a73 a75 a76 a77 a78c a8 a9 acquire-release avoid-movs-shop
    avoid-muls avoid-partial-cpsr bf16 branch-align-64 cheap-predicable-cpsr clrbhb db dfb
    disable-postra-scheduler dont-widen-vmovs expand-fp-mlx exynos fix-cortex-a57-aes-1742098
    fp16fml fp64 fpao fpregs fpregs16 fpregs64 fullfp16 iwmmxt iwmmxt2 krait kryo lob
    loop-align m3 m55 m7 m85 mp muxed-units neon-fpmovs neonfp neoverse-v1 no-branch-predictor
    no-bti-at-return-twice no-neg-immediates nonpipelined-vfp pacbti perfmon prefer-ishst
    prefer-vmovsr prof-unpr r4 r5 r52 r52plus r7 ras ret-addr-stack sb splat-vfp-neon swift
    use-mipipeliner use-misched v4t v5t v6m v7clrex vldn-align vmlx-forwarding vmlx-hazards
    wide-stride-vfp xscale zcz`,
};
