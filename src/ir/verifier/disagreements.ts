/** Warns where a C signature has no placement that both gcc and clang follow. */

import type { Reporter } from '../../support/diagnostics.js';
import type { Body, Value } from '../body.js';
import { placementOf } from '../c-types.js';
import { type FunctionItem, hasNativeWidth, type Parameter } from '../items.js';
import type { Module } from '../module.js';
import { Op } from '../op.js';
import type { Place } from '../source-map.js';
import type { CallShape } from '../text/call-text.js';
import { spellName } from '../text/names.js';
import { bitWidth, isVector } from '../types.js';

const CALLS: readonly Op[] = [Op.Call, Op.CallIndirect, Op.TailCall, Op.TailCallIndirect];

function isPlain({ type }: Parameter): boolean {
  return typeof type === 'number' && !isVector(type) && bitWidth(type) <= 64;
}

/** The compilers agree on nearly every signature, and this tells so without placing it. */
function mayDisagree({ signature: { params, results }, extra }: CallShape): boolean {
  return (
    results.length > 1 || !(params.every(isPlain) && results.every(isPlain) && extra.every(isPlain))
  );
}

function placeOfCall(body: Body, site: number): Place | undefined {
  for (let node = 1 as Value; node < body.valueCount; node++) {
    if (body.aux(node) === site && CALLS.includes(body.op(node))) return body.place(node);
  }
  return undefined;
}

/** Once for each signature, at its first use. `isForC` tells which functions C code may meet. */
export function warnOfDisagreements(
  module: Module,
  isForC: (item: FunctionItem) => boolean,
  report: Reporter,
): void {
  const warned = new Set<string>();
  const check = (item: FunctionItem, call: CallShape, locate: () => Place): void => {
    if (!mayDisagree(call) || hasNativeWidth(call.signature)) return;
    const { signature, extra } = call;
    const { warning } = placementOf(module, signature, extra);
    if (!warning) return;
    const key = JSON.stringify([signature.params, signature.results, warning]);
    if (warned.has(key)) return;
    warned.add(key);
    const message = `in @${spellName(item.name)}: ${warning}`;
    const position = module.sources.position(locate());
    report({ severity: 'warning', code: 'compilers-disagree', message, position });
  };
  for (const item of module.items) {
    if (item.kind !== 'function') continue;
    if (isForC(item)) check(item, { signature: item.signature, extra: [] }, () => item.place);
    const { body } = item;
    for (let index = 0; body && index < body.calls.length; index++) {
      const site = body.calls[index];
      if (site.callee && (site.extra.length === 0 || !isForC(site.callee))) continue;
      check(item, site, () => placeOfCall(body, index) ?? item.place);
    }
  }
}
