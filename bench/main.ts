import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { TOOLCHAINS, type Toolchain, toolchainNamed } from '../tools/programs/toolchains.js';
import { benchmarkCodeSize } from './code-size.js';
import { benchmarkCompileTime } from './compile-time.js';
import { benchmarkCounts } from './counts.js';
import { type Figure, figureOf, summaryTable } from './figures.js';
import { benchmarkKernels } from './kernels/index.js';
import { benchmarkLatency } from './latency/index.js';
import { benchmarkNaiveInput } from './naive.js';
import { record } from './record.js';
import { report } from './report.js';
import { benchmarkRunTime } from './run-time.js';
import { benchmarkScaling } from './scaling.js';
import { benchmarkNativeWidth } from './simd/index.js';
import { benchmarkInnerLoops, SCALABLE_CPUS } from './simd/inner-loops.js';
import { benchmarkStartUp } from './start-up/index.js';

/** `npm run bench -- [PART…] [--target TOOLCHAIN] [--only PATTERN]`, or `npm run bench -- --record` */

interface Part {
  readonly toolchains: readonly Toolchain[];
  readonly measure: (toolchain: Toolchain, only: RegExp) => Promise<Figure[]>;
}

const isX86 = ({ name }: Toolchain): boolean => name.startsWith('x86-64');

const PARTS: Readonly<Record<string, Part>> = {
  compile: { toolchains: [toolchainNamed('x86-64')], measure: benchmarkCompileTime },
  start: { toolchains: [toolchainNamed('x86-64')], measure: benchmarkStartUp },
  latency: { toolchains: [toolchainNamed('x86-64')], measure: (_, only) => benchmarkLatency(only) },
  run: {
    toolchains: ['x86-64', 'x86-64-v3'].map(toolchainNamed).filter(({ runner }) => !runner.length),
    measure: benchmarkRunTime,
  },
  kernels: {
    toolchains: [toolchainNamed('x86-64-v3')].filter(({ runner }) => runner.length === 0),
    async measure(): Promise<Figure[]> {
      const rows = await benchmarkKernels();
      report('AVX2 kernels', 'clang -O3', 'µs', rows);
      return figureOf('Fixed-width kernels, AVX2', 'clang -O3 intrinsics', rows, 1.5);
    },
  },
  simd: {
    toolchains: [toolchainNamed('x86-64-v3')].filter(({ runner }) => runner.length === 0),
    measure: (_, only) => benchmarkNativeWidth(only),
  },
  loops: {
    toolchains: Object.keys(SCALABLE_CPUS).map(toolchainNamed),
    measure: benchmarkInnerLoops,
  },
  scaling: {
    toolchains: [toolchainNamed('x86-64')],
    measure: async (_, only) => benchmarkScaling(only),
  },
  naive: { toolchains: [toolchainNamed('x86-64')], measure: benchmarkNaiveInput },
  counts: { toolchains: TOOLCHAINS.filter((each) => !isX86(each)), measure: benchmarkCounts },
  size: {
    toolchains: TOOLCHAINS.filter(({ name }) => name !== 'x86-64-v4'),
    measure: benchmarkCodeSize,
  },
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { target: { type: 'string' }, only: { type: 'string' }, record: { type: 'boolean' } },
});

if (values.record && (positionals.length > 0 || values.target || values.only)) {
  console.error('--record takes its figures from one whole run; give it alone');
  process.exit(2);
}

const hardware = `${cpus()[0].model}, ${cpus().length} cores, Node ${process.versions.node}`;
const figures: Figure[] = [];
console.log(hardware);
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) {
  if (!Object.hasOwn(PARTS, name)) {
    console.error(`the benchmark has no part '${name}'; use ${Object.keys(PARTS).join(', ')}`);
    process.exit(2);
  }
  const { toolchains, measure } = PARTS[name];
  for (const toolchain of values.target ? [toolchainNamed(values.target)] : toolchains) {
    figures.push(...(await measure(toolchain, new RegExp(values.only ?? ''))));
  }
}
console.log(`\n${summaryTable(figures)}`);
if (values.record) record(figures, hardware);
