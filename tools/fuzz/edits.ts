/**
 * Ways to make the text of a program smaller. They know nothing of types, and may leave a program
 * that is invalid or undefined: the trial turns those down.
 */

export type Lines = readonly string[];

const VALUE = /%[\w.]+/g;
const TERMINATOR = /^ {2}(jump|branch|switch|ret|tail_call\w*|trap|unreachable)\b/;
/** The instructions that matter even if their results do not. */
const EFFECT = /= (call|atomic|cmpxchg|va_arg)/;
const LABEL = /^([\w.]+)(\(.*\))?:$/;
const ITEM = /^(?:export |mut )*(?:func|data|type|sig) (@?[\w.]+)/;
const EDGE = /(?<![%@\w.])[a-z]+\d*(?:\([^)]*\))?(?=,| \[|\]| weight|$)/g;
/** Each costs a trial, so a function must be short by then. */
const MAX_RETURN_CHOICES = 60;

export function isInstruction(line: string): boolean {
  return line.startsWith('  ') && !TERMINATOR.test(line);
}

function resultsOf(line: string): string[] {
  return /^ {2}(%[^=]*) = /.exec(line)?.[1].split(', ') ?? [];
}

/** The start and end of the function that holds line `at`. */
function functionAround(lines: Lines, at: number): [number, number] {
  const start = lines.findLastIndex((line, index) => index <= at && ITEM.test(line));
  return [start, lines.indexOf('}', at)];
}

/** Changes each line of the function that holds line `at`. */
function within(lines: Lines, at: number, change: (line: string, index: number) => string): Lines {
  const [start, end] = functionAround(lines, at);
  return lines.map((line, index) => (index > start && index < end ? change(line, index) : line));
}

function rename(line: string, names: ReadonlyMap<string, string>): string {
  return line.replace(VALUE, (name) => names.get(name) ?? name);
}

/** Drops these instructions, and puts `substitute` where their results were used. */
export function without(lines: Lines, dropped: readonly number[], substitute: string): Lines {
  const names = new Map<string, string>();
  const gone = new Set(dropped);
  for (const at of dropped) for (const name of resultsOf(lines[at])) names.set(name, substitute);
  return within(lines, dropped[0], (line, index) => (gone.has(index) ? '' : rename(line, names)));
}

/** Splits at the commas that are in no vector. */
function split(list: string): string[] {
  return list.match(/(?:<[^>]*>|[^,])+/g)?.map((part) => part.trim()) ?? [];
}

function edgesOf(line: string): string[] {
  if (!/^ {2}(jump|branch|switch) /.test(line)) return [];
  return (
    line
      .replace(/ weight\(\d+\)/g, '')
      .replace(/^ {2}\w+/, '')
      .match(EDGE) ?? []
  );
}

/** Takes the parameter at `index` from a block or function, and from all that go to it. */
function withoutParameter(lines: Lines, at: number, name: string, index: number): Lines[] {
  const use = new RegExp(`(?<![%\\w.])${name.replaceAll('.', '\\.')}\\(([^)]*)\\)`, 'g');
  const listIn = (line: string): string[] => split([...line.matchAll(use)][0]?.[1] ?? '');
  const cut = (line: string): string =>
    line.replace(use, (_, list: string) => {
      const rest = split(list).toSpliced(index, 1).join(', ');
      return rest || name.startsWith('@') ? `${name}(${rest})` : name;
    });
  const [param] = listIn(lines[at])[index].split(':');
  const [start, end] = functionAround(lines, at);
  const first = lines
    .slice(start, end)
    .find((line) => TERMINATOR.test(line) && listIn(line)[index]);
  const rest = name.startsWith('@') ? lines.map(cut) : within(lines, at, cut);
  return [first && listIn(first)[index], '1']
    .filter((substitute) => substitute !== undefined)
    .map((substitute) => within(rest, at, (line) => rename(line, new Map([[param, substitute]]))));
}

/** A value that is already wrong can be returned as it is, without what the function does to it. */
function* earlierReturns(lines: Lines, at: number): Generator<Lines> {
  const [, returned] = /^ {2}ret (%[\w.]+)$/.exec(lines[at]) ?? [];
  const [start] = functionAround(lines, at);
  if (!returned || at - start > MAX_RETURN_CHOICES) return;
  const names = lines.slice(start, at).flatMap(resultsOf);
  for (const name of names.slice(0, Math.max(0, names.indexOf(returned))))
    yield lines.with(at, `  ret ${name}`);
}

/** What line `at` could become if it ends a block, starts one or starts an item. */
export function* structuralEdits(lines: Lines, at: number): Generator<Lines> {
  const line = lines[at];
  yield* earlierReturns(lines, at);
  const edges = edgesOf(line);
  if (edges.length > 1) {
    for (const edge of new Set(edges)) yield lines.with(at, `  jump ${edge}`);
    for (const [entry] of line.matchAll(/-?\d+: \w+(\([^)]*\))?, | weight\(\d+\)/g)) {
      yield lines.with(at, line.replace(entry, ''));
    }
  }
  const [, name, list] = /^(?:(?:export )?func )?(@?[\w.]+)\(([^)]*)\)/.exec(line) ?? [];
  if (name && !name.startsWith('@run')) {
    for (let index = split(list).length - 1; index >= 0; index--) {
      yield* withoutParameter(lines, at, name, index);
    }
  }
  if (!ITEM.test(line) || line.includes(' @run')) return;
  const words = /^export | (\w+\([^)]*\)|cold|pure|const|dso_local|replaceable|no_\w+)(?=.* [{=])/g;
  for (const [word] of line.replace(/= \{.*/, '= {').matchAll(words))
    yield lines.with(at, line.replace(word, ''));
  if (line.includes('= { "')) yield lines.with(at, line.replace(/\{ ".*/, '{ zero 320 }'));
}

/** A call of a one-block function that has no parameters can become that block. */
function inlined(lines: Lines, at: number): Lines[] {
  const [, callee] = /call (@[\w.]+\(\))/.exec(lines[at]) ?? [];
  const header = lines.findIndex((line) => line.includes(`func ${callee}`));
  if (header < 0) return [];
  const body = lines.slice(header + 2, lines.indexOf('}', header));
  const [, returned] = /^ {2}ret ?(.*)/.exec(body.pop() ?? '') ?? [];
  if (returned === undefined || !body.every(isInstruction)) return [];
  return [without(lines, [at], returned).toSpliced(at, 0, ...body)];
}

/** Puts one of an instruction's operands, a literal or a simpler instruction in its place. */
export function* instructionEdits(lines: Lines, at: number): Generator<Lines> {
  const results = resultsOf(lines[at]);
  const operands = lines[at].match(VALUE)?.slice(results.length) ?? [];
  for (const substitute of results.length > 0 ? new Set([...operands, '1', '0']) : ['']) {
    yield without(lines, [at], substitute);
  }
  yield* inlined(lines, at);
  // A direct call frees the callee from its `sig`, so that its parameters can go.
  const [indirect] = /_indirect \S+ %[\w.]+/.exec(lines[at]) ?? [];
  if (!indirect) return;
  for (const callee of lines.flatMap((line) => /(?<=func )@[\w.]+/.exec(line) ?? [])) {
    yield lines.with(at, lines[at].replace(indirect, ` ${callee}`));
  }
}

/** The lines from each one that `starts` to the next. */
function groups(lines: Lines, starts: RegExp): string[][] {
  const all: string[][] = [];
  for (const line of lines) {
    if (starts.test(line) || all.length === 0) all.push([]);
    if (line) all[all.length - 1].push(line);
  }
  return all;
}

/** The groups that `roots` lead to, in their order. */
function reachable(
  all: string[][],
  name: RegExp,
  roots: string[],
  next: (line: string) => string[],
): string[][] {
  const nameOf = (group: string[]): string => name.exec(group[0] ?? '')?.[1] ?? '';
  const seen = new Set(roots);
  for (const each of seen) {
    for (const other of all.find((group) => nameOf(group) === each)?.flatMap(next) ?? [])
      seen.add(other);
  }
  return all.filter((group) => seen.has(nameOf(group)));
}

function sweepBody(body: Lines, removesCode: boolean): string[] {
  const targets = (line: string): string[] => edgesOf(line).map((edge) => edge.split('(')[0]);
  let lines = reachable(groups(body, LABEL), LABEL, ['entry'], targets).flat();
  // A block that only its predecessor jumps to joins it.
  const uses = lines.flatMap(targets);
  const isSeam = (at: number): boolean => {
    const label = lines[at + 1]?.slice(0, -1);
    return lines[at] === `  jump ${label}` && uses.indexOf(label) === uses.lastIndexOf(label);
  };
  lines = lines.filter((_, at) => !isSeam(at) && !isSeam(at - 1));
  const used = new Set<string>();
  return lines.reduceRight<string[]>((kept, line) => {
    const results = resultsOf(line);
    const isDead = results.length > 0 && !EFFECT.test(line) && !used.has(results[0]);
    if (isDead && removesCode) return kept;
    for (const name of line.match(VALUE) ?? []) used.add(name);
    kept.unshift(line);
    return kept;
  }, []);
}

/** Removes the blocks and items that nothing leads to, and perhaps the unused instructions. */
export function sweep(lines: Lines, removesCode: boolean): Lines {
  const items = groups(lines, ITEM).map((item) =>
    item.length > 2 ? [item[0], ...sweepBody(item.slice(1, -1), removesCode), '}'] : item,
  );
  const names = (line: string): string[] => line.match(/@[\w.]+|\b[A-Z][\w.]*/g) ?? [];
  const roots = names(lines.find((line) => line.includes('func @run')) ?? '');
  return reachable(items, ITEM, roots, names).flat();
}
