import { requiredFeatures } from '../../../isa/abi-features.js';
import { type FeatureSet, findFeature, TargetError } from '../../../isa/features.js';
import { resolveTarget, type TargetOptions } from '../../../isa/target.js';
import { TRIPLES } from '../../../isa/triples.js';
import type { Lexer } from '../syntax/lexer.js';
import { readModuleFlags } from '../syntax/module-flags.js';
import { decode } from '../syntax/names.js';
import type { Outline } from '../syntax/outline.js';

/** What a file says of its target. Where a triple has several ABIs, module flags say the rest. */

/** What llvmlite writes if it is given no triple. */
const NO_TRIPLE = /^(unknown(-unknown)*)?$/;
const QUOTE = 34;
const FEATURE_LISTS = /"target-features"\s*=\s*"([^"]*)"/g;

/** Each value that `target-features` has in the file. */
export function featureLists({ source }: Lexer, outline: Outline): Set<string> {
  const headers = outline.globals.filter(({ isFunction }) => isFunction);
  const lists = new Set<string>();
  for (const { start, end } of [
    ...outline.groupSpans,
    ...headers.map(({ start, body, end }) => ({ start, end: body ?? end })),
  ]) {
    const text = source.bytes.subarray(start, end);
    if (!text.includes(QUOTE)) continue;
    for (const [, list] of decode(text).matchAll(FEATURE_LISTS)) lists.add(list);
  }
  return lists;
}

/** What `action` gives, or the `TargetError` that it throws. */
export function attempt<T>(action: () => T): T | TargetError {
  try {
    return action();
  } catch (error) {
    if (error instanceof TargetError) return error;
    throw error;
  }
}

/** The changes that make `baseline` an ISA such as `rv32i2p1_m2p0_zba1p0`. */
function changesFor(isa: string, baseline: FeatureSet): string[] {
  const stated = isa.split('_').map((name) => name.replace(/^rv\d+|\d+p\d+$/g, ''));
  const known = stated.filter((name) => findFeature(baseline.table, name));
  return [...baseline.names.map((name) => `-${name}`), ...known];
}

/** It reads only as much of the outline as it must. */
export function ownTarget(lexer: Lexer, outline: Outline): TargetOptions | undefined {
  const stated = outline.read(() => outline.triple !== undefined).triple?.text;
  if (stated === undefined || NO_TRIPLE.test(stated)) return undefined;
  // For bare-metal RISC-V, rustc writes the machine alone.
  const triple = stated.includes('-') ? stated : `${stated}-unknown-unknown`;
  const baseline = attempt(() => resolveTarget({ triple }));
  if (baseline instanceof TargetError) return { triple };
  const abis = TRIPLES.get(baseline.triple)?.abis ?? [];
  if (abis.length < 2) return { triple };

  const flags = readModuleFlags(lexer, outline.read());
  const abi = flags.get('target-abi')?.text || undefined;
  const isa = flags.get('riscv-isa')?.text;
  const needed = requiredFeatures(abis.find((name) => name === abi) ?? baseline.abi);
  return { triple, abi, features: isa ? changesFor(isa, baseline.features) : needed };
}
