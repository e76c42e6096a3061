import type { LlvmTraits } from '../llvm.js';

export const AARCH64_LLVM: LlvmTraits = {
  dataLayout: 'i64:64-i128:128',
  fusedMultiplyAdd: 'always',
  wideVectors: {},
  hasShortVectors: true,
  keepsArraysWhole: true,
  vectorLanes: 'any',
  arrayRegisters: 8,
  pairExchange: {
    features: [],
    // The pair was read as one only if a store succeeds, so a mismatch stores it back.
    code: [
      ['ldaxp x5, x6, [x0]', '05987fc8'],
      ['cmp x5, x1', 'bf0001eb'],
      ['ccmp x6, x2, #0, eq', 'c00042fa'],
      ['b.ne #16', '81000054'],
      ['stlxp w7, x3, x4, [x0]', '039027c8'],
      ['cbnz w7, #-20', '67ffff35'],
      ['b #12', '03000014'],
      ['stlxp w7, x5, x6, [x0]', '059827c8'],
      ['cbnz w7, #-32', '07ffff35'],
      ['mov x0, x5', 'e00305aa'],
      ['mov x1, x6', 'e10306aa'],
      ['ret', 'c0035fd6'],
    ],
  },
  lineComment: ({ system }) => (system === 'darwin' ? ';' : undefined),
  takenWith: new Map([['fp-armv8', ['neon']]]),
  unusedFeatures: `ampere* apple-* c1-* cortex-* disable-* exynos* fuse-* neoverse* slow-* sme* ssve-* sve*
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
};
