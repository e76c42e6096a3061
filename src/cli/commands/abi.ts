import { CALL_FILE } from '../../ir/text/call-text.js';
import { type Arguments, type Command, type Flag, UsageError } from '../command.js';
import { explain, formatSides } from '../placement-table.js';
import { chooseTarget, TARGET_FLAGS } from '../read-module.js';

const VERSUS_FLAGS: readonly Flag[] = TARGET_FLAGS.map((flag) => ({
  ...flag,
  name: `vs-${flag.name}`,
  help: `adds a second side, with this --${flag.name}`,
}));

/** The second side is the first with some flags replaced, unless it has a triple of its own. */
function secondSide({ flags }: Arguments): Arguments['flags'] | undefined {
  const given = TARGET_FLAGS.map(({ name }) => [name, flags[`vs-${name}`]]).filter(
    ([, value]) => value !== undefined,
  );
  if (given.length === 0) return undefined;
  return { ...(flags['vs-target'] === undefined && flags), ...Object.fromEntries(given) };
}

export const ABI: Command = {
  name: 'abi',
  operands: 'SIGNATURE',
  summary: 'Shows where each argument and result of a C signature goes, and why.',
  example: "swage abi '(i32, struct { f32, f32 }, f32x8) -> f64' --vs-features +avx",
  flags: [{ name: 'json', help: 'print JSON, not a table' }, ...TARGET_FLAGS, ...VERSUS_FLAGS],

  async run(args, terminal) {
    if (args.operands.length !== 1) {
      throw new UsageError(`abi takes one signature, in quotes; try: ${this.example}`);
    }
    const [text] = args.operands;
    terminal.addSource(CALL_FILE, Buffer.from(text));
    const sides = [];
    for (const flags of [args.flags, secondSide(args)]) {
      if (flags) sides.push(explain(text, chooseTarget({ flags })));
    }
    if (args.flags.json === undefined) terminal.print(formatSides(sides));
    else {
      const json = sides.map(({ target: { triple }, abi, features, placement }) => ({
        triple,
        abi,
        features,
        ...placement,
      }));
      terminal.print(`${JSON.stringify(json.length > 1 ? json : json[0], undefined, 2)}\n`);
    }
    for (const message of new Set(sides.map(({ placement }) => placement.warning))) {
      if (message) terminal.report({ severity: 'warning', code: 'compilers-disagree', message });
    }
  },
};
