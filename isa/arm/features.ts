import { type FeatureTable, words } from '../features.js';

/** rustc's names that change no instruction here: ARMv7 with its DSP extension is the baseline. */
const INDEPENDENT = words(
  'aclass crc dsp fp16 mclass rclass thumb2 trustzone v5te v6 v6k v6t2 v7 vfp2 virtualization',
);

const SWITCHES = words('exact-subnormals strict-align reserve-r9');

const DIVIDE = 'hwdiv hwdiv-arm';
const CORTEX_A15 = words(`neon vfp4 ${DIVIDE}`);
const CORTEX_A53 = words(`v8 neon fp-armv8 aes sha2 crc ${DIVIDE}`);

export const ARM_FEATURES: FeatureTable = {
  architecture: 'arm',
  implies: {
    ...Object.fromEntries([...INDEPENDENT, ...SWITCHES].map((name) => [name, []])),
    hwdiv: [],
    'hwdiv-arm': [],
    // Unlike LLVM's, these two have 16 double registers until `d32` says otherwise.
    vfp3: ['vfp2'],
    vfp4: ['vfp3'],
    vfp4d16sp: [],
    d32: ['vfp3'],
    neon: ['d32'],

    v8: ['v7'],
    'fp-armv8': ['vfp4'],
    aes: ['neon'],
    sha2: ['neon'],
    crypto: ['aes', 'sha2'],
    dotprod: ['neon'],
    i8mm: ['neon'],
  },
  aliases: { vfp: 'vfp3', vfp3d16: 'vfp3', vfp4d16: 'vfp4', vfp4sp: 'vfp4d16sp' },
  // What a single-precision FPU shares with a full one.
  anyOf: { vfp: ['vfp3', 'vfp4d16sp'], vfp4sp: ['vfp4', 'vfp4d16sp'] },
  switches: SWITCHES,
  baseline: [
    words('dsp thumb2 v5te v6 v6k v6t2 v7'),
    'all code needs ARMv7 with its DSP extension',
  ],
  cpus: {
    generic: [],
    'cortex-a5': words('neon vfp4'),
    'cortex-a7': CORTEX_A15,
    'cortex-a8': ['neon'],
    'cortex-a9': ['neon'],
    'cortex-a15': CORTEX_A15,
    'cortex-a17': CORTEX_A15,
    'cortex-a53': CORTEX_A53,
    'cortex-a72': CORTEX_A53,
    'cortex-r4': words('rclass hwdiv'),
    'cortex-r5': words(`rclass vfp3 ${DIVIDE}`),
    // Its FPU is an option, which the hard-float triple adds.
    'cortex-m4': words('mclass hwdiv'),
    'cortex-m7': words('mclass hwdiv vfp4'),
  },
};
