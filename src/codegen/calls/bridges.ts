/**
 * A caller that lacks the registers of its callee's convention, such as ymm, calls by way of a
 * bridge: a local function that has them. The two exchange a record in the caller's frame, with
 * the pointer to call if there is one, the arguments and the results. The bridge runs only where
 * the callee would have, so it needs nothing of the CPU that the call did not.
 */

import type { Layout } from '../../../abi/types.js';
import type { CallSite, Value } from '../../ir/body.js';
import { FunctionBuilder } from '../../ir/builder.js';
import { layoutIn } from '../../ir/c-types.js';
import type { InstructionBuilder } from '../../ir/instruction-builder.js';
import type { FunctionItem, Parameter } from '../../ir/items.js';
import type { Module } from '../../ir/module.js';
import type { Place } from '../../ir/source-map.js';
import { Type } from '../../ir/types.js';
import type { PlacedSignature } from './placed-signature.js';
import { read } from './receive.js';
import { write } from './send.js';

interface Bridge {
  readonly item: FunctionItem;
  readonly operands: readonly Parameter[];
  /** Of the operands and then the results. */
  readonly record: Layout;
}

const POINTER: Parameter = { type: Type.Ptr };

export class Bridges {
  private readonly known = new Map<PlacedSignature, Map<CallSite['callee'], Bridge>>();

  /** `module` takes the bridges, so it should be a fork of the user's. */
  constructor(private readonly module: Module) {}

  /** Fills a record with a call's operands, has `enter` call the bridge, and gives the results. */
  call(
    b: InstructionBuilder,
    site: CallSite,
    placed: PlacedSignature,
    values: readonly Value[],
    enter: (bridge: FunctionItem, record: Value) => void,
  ): Value[] {
    const byCallee = this.known.get(placed) ?? new Map<CallSite['callee'], Bridge>();
    const bridge = byCallee.get(site.callee) ?? this.define(site, placed, b.place);
    this.known.set(placed, byCallee.set(site.callee, bridge));

    const { item, operands, record } = bridge;
    const start = b.stackSlot(record.size, record.align);
    const field = (index: number): Value => b.offset(start, record.offsets[index]);
    for (const [index, param] of operands.entries()) write(b, param, values[index], field(index));
    enter(item, start);
    return placed.results.map((result, index) => read(b, result, field(operands.length + index)));
  }

  private define(
    { signature, callee, extra }: CallSite,
    placed: PlacedSignature,
    place: Place,
  ): Bridge {
    const { module } = this;
    const params = placed.params.map((param) => (typeof param.type === 'number' ? param : POINTER));
    const operands = callee ? params : [POINTER, ...params];
    const fields = [...operands, ...placed.results].map(({ type }) => type);
    const record = layoutIn(module, { kind: 'struct', fields });

    const name = module.unusedName(`${callee?.name ?? 'indirect'}.bridge`);
    const item = module.addFunction(name, {
      params: [POINTER],
      results: [],
      features: placed.needs,
    });
    item.place = place;

    const b = new FunctionBuilder(module, item);
    const field = (index: number): Value => b.offset(b.params[0], record.offsets[index]);
    const values = operands.map((param, index) => read(b, param, field(index)));
    const results = callee
      ? b.call(callee, values, extra, { inline: 'never' })
      : b.callIndirect(signature, values[0], values.slice(1), extra);
    for (const [index, result] of placed.results.entries()) {
      write(b, result, results[index], field(operands.length + index));
    }
    b.ret();
    return { item, operands, record };
  }
}
