import { parseArgs } from 'node:util';
import { runBothBuilds, UNOPTIMISED } from './build.js';
import { csmith, type Program, sqlite, stbImage } from './programs.js';
import { TOOLCHAINS, type Toolchain, toolchainNamed } from './toolchains.js';
import { isFault, type Tally, tortureTable } from './torture/table.js';
import { tortureTests } from './torture/tests.js';
import { judgeTests, TORTURED } from './torture/verdicts.js';

const USAGE = `npm run campaign -- [options]
Compiles real programs with Swage, and compares what they print with clang's builds.

  --target NAME     ${TOOLCHAINS.map(({ name }) => name).join(', ')}; all of them by default
  --csmith COUNT    how many Csmith programs must end in time (200)
  --seed FIRST      the first Csmith seed (1)
  --only-csmith     leaves out SQLite and stb_image
  --torture         runs GCC's torture tests instead; by default on ${TORTURED.join(', ')},
                    with --clang naive and --clang 2
  --test NAME       only this torture test, such as pr17377 or ieee/mzero2
  --clang LEVEL     0, 1, 2, 3 or s: how far clang optimises the IR (2); or naive, for
                    what its front end writes at -O1
  --version NUMBER  of clang (19)
  --swage LEVEL     0, 2 or s (2)

--target, --test and --clang can be given more than once.`;

const { values: options } = parseArgs({
  options: {
    target: { type: 'string', multiple: true },
    csmith: { type: 'string', default: '200' },
    seed: { type: 'string', default: '1' },
    'only-csmith': { type: 'boolean' },
    torture: { type: 'boolean' },
    test: { type: 'string', multiple: true },
    clang: { type: 'string', multiple: true },
    swage: { type: 'string', default: '2' },
    version: { type: 'string', default: '19' },
    help: { type: 'boolean' },
  },
});

type Verdict = 'same' | 'skipped' | 'FAILED';

/** What follows `-O2`. */
function clangFlags(level: string): readonly string[] {
  if (level === 'naive') return UNOPTIMISED;
  return level === '2' ? [] : [`-O${level}`];
}

async function judge(
  program: Program,
  toolchain: Toolchain,
  level: string,
): Promise<[Verdict, string]> {
  const flags = [...program.flags, ...clangFlags(level)];
  try {
    const outputs = await runBothBuilds({ ...program, flags }, toolchain, [`-O${options.swage}`]);
    const mayNotEnd = program.name.startsWith('csmith');
    if (!outputs)
      return [mayNotEnd ? 'skipped' : 'FAILED', "clang's build crashed, or took too long"];
    const [expected, actual] = [outputs.expected.split('\n'), outputs.actual.split('\n')];
    if (outputs.actual === outputs.expected) return ['same', ''];
    const line = actual.findIndex((text, index) => text !== expected[index]);
    return ['FAILED', `printed '${actual.at(line)}' for '${expected.at(line)}'`];
  } catch (error) {
    return ['FAILED', error instanceof Error ? error.message : String(error)];
  }
}

/** Returns whether no program failed. */
async function runCampaign(toolchain: Toolchain, level: string): Promise<boolean> {
  const tally: Record<Verdict, string[]> = { same: [], skipped: [], FAILED: [] };
  const check = async (program: Program, progress: string): Promise<Verdict> => {
    const [verdict, detail] = await judge(program, toolchain, level);
    tally[verdict].push(program.name);
    console.log(`${toolchain.name} ${progress}${program.name}: ${verdict} ${detail}`.trimEnd());
    return verdict;
  };
  if (!options['only-csmith'] && !toolchain.isFreestanding) {
    for (const program of [await sqlite(), stbImage()]) await check(program, '');
  }
  for (let seed = first, done = 0; done < count; seed++) {
    if ((await check(await csmith(seed), `[${done + 1}/${count}] `)) !== 'skipped') done++;
  }
  const { same, skipped, FAILED } = tally;
  const totals = `${same.length} same, ${skipped.length} skipped, ${FAILED.length} failed`;
  console.log(`${toolchain.name}: ${totals} ${FAILED.join(' ')}`.trimEnd());
  return FAILED.length === 0;
}

/** Names each test that counts against Swage, as soon as that is known. */
async function runTorture(toolchain: Toolchain, level: string): Promise<Tally> {
  const tally: Tally = { heading: `${toolchain.name} ${level}`, verdicts: [] };
  const build = { toolchain, clangFlags: clangFlags(level), swageFlags: [`-O${options.swage}`] };
  for await (const verdict of judgeTests(await tortureTests(options.test), build)) {
    const { name, outcome, detail } = verdict;
    tally.verdicts.push(verdict);
    if (options.test || (outcome !== 'passed' && outcome !== 'left out'))
      console.log(`${tally.heading} ${name}: ${outcome} ${detail}`.trimEnd());
  }
  return tally;
}

const [count, first] = [Number(options.csmith), Number(options.seed)];
if (options.help || !Number.isInteger(count) || !Number.isInteger(first)) {
  console.log(USAGE);
  process.exit(options.help ? 0 : 2);
}
const tortures = options.torture || options.test !== undefined;
const targets = options.target ?? (tortures ? TORTURED : undefined);
const tallies: Tally[] = [];
for (const row of targets?.map(toolchainNamed) ?? TOOLCHAINS) {
  const toolchain = { ...row, clang: `clang-${options.version}` };
  for (const level of options.clang ?? (tortures ? ['naive', '2'] : ['2'])) {
    if (toolchain.cannotRun) console.log(`${toolchain.name}: skipped, as this CPU cannot run it`);
    else if (tortures) tallies.push(await runTorture(toolchain, level));
    else if (!(await runCampaign(toolchain, level))) process.exitCode = 1;
  }
}
if (tortures) console.log(`\n${tortureTable(tallies)}`);
if (tallies.some(({ verdicts }) => verdicts.some(isFault))) process.exitCode = 1;
