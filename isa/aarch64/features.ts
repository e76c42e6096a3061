import { type FeatureTable, reservations, words } from '../features.js';

const INDEPENDENT = words(
  'neon bf16 bti crc cssc dit dpb ecv faminmax flagm flagm2 frintts hbc i8mm lor lse lse2 lut ' +
    'mops mte outline-atomics pan pauth-lr pmuv3 rand ras rcpc sb sme-lutv2 spe ssbs ' +
    'vh wfxt',
);

/** The other registers carry arguments, or have a part in frames and far branches. */
const SWITCHES = ['strict-align', ...reservations('x', [9, 15], [18, 28])];

const V8_0 = 'aes crc sha2 pmuv3';
const V8_2 = `${V8_0} v8.2a dotprod fp16 rcpc`;
const V8_4 = 'v8.4a pmuv3 fcma lse2 rcpc2 ssbs';
const V9 = `${V8_4} v9a bf16 fhm flagm2 frintts i8mm mte`;
const V8_6 = `${V8_4} v8.6a aes sha3 ecv flagm2 fp16 frintts`;
const APPLE_M1 = `${V8_4} aes sha3 dpb2 fhm flagm2 frintts sb`;

/** All of rustc's AArch64 features, including those for which there are no rows. */
export const AARCH64_FEATURES: FeatureTable = {
  architecture: 'aarch64',
  implies: {
    ...Object.fromEntries([...INDEPENDENT, ...SWITCHES].map((name) => [name, []])),
    dpb2: ['dpb'],
    lse128: ['lse'],
    // One extension gives both, so neither can be on or off alone.
    paca: ['pacg'],
    pacg: ['paca'],
    rcpc2: ['rcpc'],
    rcpc3: ['rcpc2'],

    aes: ['neon'],
    dotprod: ['neon'],
    fcma: ['neon'],
    fp16: ['neon'],
    fhm: ['fp16'],
    jsconv: ['neon'],
    rdm: ['neon'],
    sha2: ['neon'],
    sha3: ['sha2'],
    sm4: ['neon'],
    fp8: ['bf16', 'faminmax', 'lut'],
    fp8fma: ['fp8'],
    fp8dot4: ['fp8fma'],
    fp8dot2: ['fp8dot4'],

    sve: ['neon'],
    f32mm: ['sve'],
    f64mm: ['sve'],
    'sve-b16b16': ['bf16'],
    sve2: ['sve'],
    'sve2-aes': ['sve2', 'aes'],
    'sve2-bitperm': ['sve2'],
    'sve2-sha3': ['sve2', 'sha3'],
    'sve2-sm4': ['sve2', 'sm4'],
    sve2p1: ['sve2'],

    sme: ['bf16'],
    'sme-f64f64': ['sme'],
    'sme-fa64': ['sme', 'sve2'],
    'sme-i16i64': ['sme'],
    sme2: ['sme'],
    'sme-b16b16': ['sme2', 'sve-b16b16'],
    'sme-f16f16': ['sme2'],
    'sme-f8f32': ['sme2', 'fp8'],
    'sme-f8f16': ['sme-f8f32'],
    sme2p1: ['sme2'],
    'ssve-fp8fma': ['sme2', 'fp8'],
    'ssve-fp8dot4': ['ssve-fp8fma'],
    'ssve-fp8dot2': ['ssve-fp8dot4'],

    'v8.1a': words('crc lor lse pan rdm vh'),
    'v8.2a': words('v8.1a dpb ras'),
    'v8.3a': words('v8.2a jsconv paca pacg rcpc'),
    'v8.4a': words('v8.3a dit dotprod flagm'),
    'v8.5a': words('v8.4a bti dpb2 sb ssbs'),
    'v8.6a': words('v8.5a bf16 i8mm'),
    'v8.7a': words('v8.6a wfxt'),
    'v8.8a': words('v8.7a hbc mops'),
    'v8.9a': words('v8.8a cssc'),
    v9a: words('v8.5a sve2'),
    'v9.1a': words('v9a v8.6a'),
    'v9.2a': words('v9.1a v8.7a'),
    'v9.3a': words('v9.2a v8.8a'),
    'v9.4a': words('v9.3a v8.9a'),
    'v9.5a': words('v9.4a'),
  },
  aliases: {
    altnzcv: 'flagm2',
    ccdp: 'dpb2',
    ccpp: 'dpb',
    complxnum: 'fcma',
    fp16fml: 'fhm',
    fptoint: 'frintts',
    fullfp16: 'fp16',
    pauth: 'paca',
    perfmon: 'pmuv3',
    'rcpc-immo': 'rcpc2',
  },
  switches: SWITCHES,
  cpus: {
    generic: ['neon'],
    'cortex-a53': words(V8_0),
    'cortex-a55': words(V8_2),
    'cortex-a72': words(V8_0),
    'cortex-a76': words(`${V8_2} ssbs`),
    'cortex-a78': words(`${V8_2} spe ssbs`),
    'cortex-a710': words(V9),
    'cortex-x1': words(`${V8_2} spe ssbs`),
    'neoverse-n1': words(`${V8_2} spe ssbs`),
    'neoverse-n2': words(V9),
    'neoverse-v1': words(`${V8_4} aes bf16 dpb2 fhm i8mm rand sha3 sm4 spe sve`),
    'neoverse-v2': words(`${V9} rand spe`),
    a64fx: words(`${V8_0} v8.2a fcma fp16 sve`),
    ampere1: words(`${V8_6} rand`),
    'apple-a14': words(APPLE_M1),
    'apple-m1': words(APPLE_M1),
    'apple-m2': words(`${V8_6} fhm`),
    'apple-m3': words(`${V8_6} fhm`),
    'apple-m4': words(`${V8_6} fhm v8.7a sme2 sme-f64f64 sme-i16i64`),
  },
};
