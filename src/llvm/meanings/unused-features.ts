import type { Architecture } from '../../../isa/features.js';

/**
 * The features of LLVM 14 to 22 that Swage's own tables lack, and that only give leave: extensions
 * for which it has no instructions, and the names and tuning of CPUs.
 */
export const UNUSED_FEATURES: Readonly<Record<Architecture, string>> = {
  x86_64: `amx-* avx* false-deps-* fast-* no-bypass-* prefer-* slow-* use-* 3dnow 3dnowa 64bit
    64bit-mode allow-light-256-bit branch-hint branchfusion ccmp cf cldemote clflushopt clwb
    clzero cmov cmpccxadd crc32 cx8 egpr enqcmd evex512 faster-shift-than-shuffle fma4
    fsgsbase fsrm hreset idivl-to-divb idivq-to-divl inline-asm-use-gpr32 invpcid lea-sp
    lea-uses-ag lwp macrofusion mmx movdir64b movdiri mwaitx ndd nf nopl pad-short-functions
    pconfig pku ppx prefetchi prefetchwt1 ptwrite push2pop2 raoint rdpid rdpru
    sbb-dep-breaking serialize sgx shstk sse-unaligned-mem tsxldtrk
    tuning-fast-imm-vector-shift uintr usermsr vzeroupper waitpkg wbnoinvd zu`,
  aarch64: `ampere* apple-* c1-* cortex-* disable-* exynos* fuse-* neoverse* slow-* sme* ssve-* sve*
    thunderx* use-* v8* v9* zcm* zcz* CONTEXTIDREL2 a320 a35 a510 a520 a520ae a53 a55 a57
    a64fx a65 a710 a715 a72 a720 a720ae a73 a75 a76 a77 a78 a78ae a78c addr-lsl-slow-14
    aggressive-fma aggressive-interleaving all alternate-sextload-cvt-f32-pattern alu-lsl-fast
    am amvs arith-bcc-fusion arith-cbz-fusion ascend-store-address avoid-ldapur b16b16
    balance-fp-ops brbe btie carmel ccidx chk clrbhb cmh cmp-bcc-fusion cmpbr cpa crypto
    custom-cheap-as-move d128 el2vmsa el3 enable-select-opt ete f16f32dot f16f32mm f16mm
    f8f16mm f8f32mm falkor fgt fmv force-32bit-jump-tables fp-armv8 fpac fprcvt fujitsu-monaka
    gcie gcs hcx ite kryo ldp-aligned-only ls64 lscp lsfe lsl-fast lsui
    max-interleave-factor-4 mec mops-go mpam mpamv2 mtetc nmi no-bti-at-return-twice
    no-neg-immediates no-sve-fp-ld1r no-zcz-fp no-zcz-fpr64 nv occmo olympus oryon-1 pan-rwv
    pcdphint poe2 pops predictable-select-expensive predres prfm-slc-target rasv2 rme saphira
    sel2 spe-eef specres2 specrestrict store-pair-suppress stp-aligned-only streaming-sve tev
    the tlb-rmi tlbid tlbiw tme tracev8.4 trbe tsv110 uaops xs`,
  arm: `armv* cde* cortex-* fp-armv8* fuse-* mve* slow* v8* v9* vfp* 32bit 8msecext a12 a15 a17
    a32 a35 a5 a53 a55 a57 a7 a72 a73 a75 a76 a77 a78c a8 a9 acquire-release avoid-movs-shop
    avoid-muls avoid-partial-cpsr bf16 branch-align-64 cheap-predicable-cpsr clrbhb db dfb
    disable-postra-scheduler dont-widen-vmovs expand-fp-mlx exynos fix-cortex-a57-aes-1742098
    fp16fml fp64 fpao fpregs fpregs16 fpregs64 fullfp16 iwmmxt iwmmxt2 krait kryo lob
    loop-align m3 m55 m7 m85 mp muxed-units neon-fpmovs neonfp neoverse-v1 no-branch-predictor
    no-bti-at-return-twice no-neg-immediates nonpipelined-vfp pacbti perfmon prefer-ishst
    prefer-vmovsr prof-unpr r4 r5 r52 r52plus r7 ras ret-addr-stack sb splat-vfp-neon swift
    use-mipipeliner use-misched v4t v5t v6m v7clrex vldn-align vmlx-forwarding vmlx-hazards
    wide-stride-vfp xscale zcz`,
  riscv: `disable-* experimental* no-* optimized-* prefer-* rv* s* x* z* 32bit 64bit add-load-fusion
    addi-load-fusion andes45 auipc-addi-fusion auipc-load-fusion bfext-fusion
    conditional-cmv-fusion dlen-factor-2 enable-vsetvli-sched-heuristic exact-asm h i
    ld-add-fusion log-vrgather lui-addi-fusion lui-load-fusion mips-p8700 permissive-zalrsc
    predictable-select-expensive q use-postra-scheduler ventana-veyron vl-dependent-latency
    vxrm-pipeline-flush`,
};
