import { type FeatureTable, reservations, words } from '../features.js';

/** The features for which there are rows, in the order of an ISA string, with their versions. */
// biome-ignore format: a short list
export const EXTENSION_VERSIONS: Readonly<Record<string, string>> = {
  m: '2p0', a: '2p1', f: '2p2', d: '2p2', c: '2p0', zicsr: '2p0',
  zfinx: '1p0', zdinx: '1p0', zba: '1p0', zbb: '1p0', zbs: '1p0',
};

const INDEPENDENT = words(
  'e m relax supm unaligned-scalar-mem unaligned-vector-mem za128rs zaamo zalrsc zama16b zawrs ' +
    'zba zbb zbkb zbkc zbkx zbs zca zic64b zicbom zicbop zicboz ziccamoa ziccif zicclsm ziccrse ' +
    'zicond zicsr zifencei zihintntl zihintpause zimop zknd zkne zknh zksed zksh zkt ztso ' +
    'zvkt zvl32b',
);

/** The other registers carry arguments, or have a part in frames and far branches. */
const SWITCHES = reservations('x', [3, 4], [9, 9], [18, 31]);

/** Each least vector length implies the one before. */
const VECTOR_LENGTHS = Array.from({ length: 11 }, (_, step) => [
  `zvl${64 << step}b`,
  [`zvl${32 << step}b`],
]);

const IMC = 'm c zicsr zifencei';
const GC = `${IMC} a d`;
const CACHES = 'zicbom zicbop zicboz';
const RVA22 = `${GC} b ${CACHES} za64rs zfhmin zic64b ziccamoa ziccif zicclsm ziccrse zihintpause zihpm`;
const P450 = `${RVA22} zihintntl unaligned-scalar-mem unaligned-vector-mem`;

/** All of rustc's RISC-V features, including those for which there are no rows. */
export const RISCV_FEATURES: FeatureTable = {
  architecture: 'riscv',
  implies: {
    ...Object.fromEntries([...INDEPENDENT, ...SWITCHES].map((name) => [name, []])),
    ...Object.fromEntries(VECTOR_LENGTHS),
    a: ['zaamo', 'zalrsc'],
    zabha: ['zaamo'],
    zacas: ['zaamo'],
    za64rs: ['za128rs'],
    b: ['zba', 'zbb', 'zbs'],
    zbc: ['zbkc'],
    c: ['zca'],
    zcb: ['zca'],
    zcmop: ['zca'],
    zicntr: ['zicsr'],
    zihpm: ['zicsr'],

    f: ['zicsr'],
    d: ['f'],
    zfa: ['f'],
    zfbfmin: ['f'],
    zfhmin: ['f'],
    zfh: ['zfhmin'],
    zfinx: ['zicsr'],
    zdinx: ['zfinx'],
    zhinxmin: ['zfinx'],
    zhinx: ['zhinxmin'],

    zk: ['zkn', 'zkr', 'zkt'],
    zkn: words('zbkb zbkc zbkx zknd zkne zknh'),
    zkr: ['zicsr'],
    zks: words('zbkb zbkc zbkx zksed zksh'),

    zve32x: ['zicsr', 'zvl32b'],
    zve32f: ['zve32x', 'f'],
    zve64x: ['zve32x', 'zvl64b'],
    zve64f: ['zve32f', 'zve64x'],
    zve64d: ['zve64f', 'd'],
    v: ['zve64d', 'zvl128b'],
    zvfbfmin: ['zve32f'],
    zvfbfwma: ['zfbfmin', 'zvfbfmin'],
    zvfhmin: ['zve32f'],
    zvfh: ['zvfhmin', 'zfhmin'],
    ...Object.fromEntries(
      words('zvkb zvkg zvkned zvknha zvksed zvksh').map((n) => [n, ['zve32x']]),
    ),
    zvbb: ['zvkb'],
    zvbc: ['zve64x'],
    zvknhb: ['zve64x'],
    zvkn: words('zvkb zvkned zvknhb zvkt'),
    zvknc: ['zvkn', 'zvbc'],
    zvkng: ['zvkn', 'zvkg'],
    zvks: words('zvkb zvksed zvksh zvkt'),
    zvksc: ['zvks', 'zvbc'],
    zvksg: ['zvks', 'zvkg'],

    rva23u64: words(
      `${RVA22} v supm zawrs zcb zcmop zfa zicntr zicond zihintntl zimop zkt zvbb zvfhmin zvkt`,
    ),
  },
  switches: SWITCHES,
  conflicts: [['zfinx', 'f', 'the same instructions cannot name two kinds of register']],
  cpus: {
    'generic-rv32': [],
    'generic-rv64': [],
    'rocket-rv32': ['zicsr', 'zifencei'],
    'rocket-rv64': ['zicsr', 'zifencei'],
    'sifive-e20': words(IMC),
    'sifive-e21': words(`${IMC} a`),
    'sifive-e24': words(`${IMC} a f`),
    'sifive-e31': words(`${IMC} a`),
    'sifive-e34': words(`${IMC} a f`),
    'sifive-e76': words(`${IMC} a f`),
    'sifive-s21': words(`${IMC} a`),
    'sifive-s51': words(`${IMC} a`),
    'sifive-s54': words(GC),
    'sifive-s76': words(`${GC} zihintpause`),
    'sifive-u54': words(GC),
    'sifive-u74': words(GC),
    'sifive-p450': words(P450),
    'sifive-p670': words(`${P450} v zvbb zvknc zvkng zvksc zvksg`),
    'sifive-x280': words(`${GC} v zba zbb zfh zvfh zvl512b`),
    'spacemit-x60': words(`${RVA22} v zbc zfh zicntr zicond zkt zvfh zvkt zvl256b`),
    'syntacore-scr1-base': words('c zicsr zifencei'),
    'syntacore-scr1-max': words(IMC),
    'syntacore-scr3-rv32': words(IMC),
    'syntacore-scr3-rv64': words(`${IMC} a`),
    'veyron-v1': words(`${GC} b ${CACHES} zbc zicntr zihintpause zihpm`),
    'xiangshan-nanhu': words(`${GC} b zbc zicbom zicboz zkn zks`),
  },
};
