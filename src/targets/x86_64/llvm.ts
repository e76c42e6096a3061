import type { LlvmTraits } from '../llvm.js';

export const X86_64_LLVM: LlvmTraits = {
  dataLayout: 'i64:64-i128:128-f80:128',
  fusedMultiplyAdd: ['fma'],
  wideVectors: { avx512f: 512, avx: 256 },
  hasShortVectors: false,
  keepsArraysWhole: false,
  vectorLanes: 'any',
  resultsBeforeX87: 2,
  pairExchange: {
    features: ['cmpxchg16b'],
    convention: 'sysv64',
    code: [
      ['movq %rbx, %r9', '4989d9'],
      ['movq %rsi, %rax', '4889f0'],
      ['movq %rcx, %rbx', '4889cb'],
      ['movq %r8, %rcx', '4c89c1'],
      ['lock cmpxchg16b (%rdi)', 'f0480fc70f'],
      ['movq %r9, %rbx', '4c89cb'],
      ['retq', 'c3'],
    ],
  },
  takenWith: new Map([['evex512', ['avx512f']]]),
  unusedFeatures: `amx-* avx* false-deps-* fast-* no-bypass-* prefer-* slow-* use-* 3dnow 3dnowa 64bit
    64bit-mode allow-light-256-bit branch-hint branchfusion ccmp cf cldemote clflushopt clwb
    clzero cmov cmpccxadd crc32 cx8 egpr enqcmd evex512 faster-shift-than-shuffle fma4
    fsgsbase fsrm hreset idivl-to-divb idivq-to-divl inline-asm-use-gpr32 invpcid lea-sp
    lea-uses-ag lwp macrofusion mmx movdir64b movdiri mwaitx ndd nf nopl pad-short-functions
    pconfig pku ppx prefetchi prefetchwt1 ptwrite push2pop2 raoint rdpid rdpru
    sbb-dep-breaking serialize sgx shstk sse-unaligned-mem tsxldtrk
    tuning-fast-imm-vector-shift uintr usermsr vzeroupper waitpkg wbnoinvd zu`,
};
