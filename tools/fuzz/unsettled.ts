import type { Body, Value } from '../../src/ir/body.js';
import type { Module } from '../../src/ir/module.js';
import { Op } from '../../src/ir/op.js';
import { hasTrait, opName, Trait } from '../../src/ir/operations.js';
import { isFloat, typeName } from '../../src/ir/types.js';
import { KEEPS_BITS } from './generator/operations.js';

function rewrite(body: Body, node: Value, name: string, instruction: string): string[] {
  const [op, type] = [body.op(node), typeName(body.type(node))];
  const line = `${name} = ${instruction}`;
  if (op === Op.StackSlot)
    return [line, `memset ${name}, 0x3c, ${body.slots[body.aux(node)].size}`];
  if (op === Op.StackAlloc) return [line, `memset ${name}, 0x3c, ${instruction.split(' ')[1]}`];
  const isComputed = !hasTrait(op, Trait.Reads | Trait.Effect) && !KEEPS_BITS.has(opName(op));
  if (!isFloat(body.type(node)) || !isComputed) return [line];
  return [
    `${name}.given = ${instruction}`,
    `${name}.nan = fcmp uno ${type} ${name}.given, 0.0`,
    `${name} = select ${type} ${name}.nan, -nan(0x5), ${name}.given`,
  ];
}

/**
 * The text of `module` with another choice for what is unspecified: the bits of a computed NaN, the
 * first contents of stack memory, and addresses. A sound program gives the same results.
 */
export function unsettled(text: string, module: Module): string {
  let body: Body | undefined;
  let nodes = new Map<string, Value>();
  const lines = text.split('\n').flatMap((line) => {
    const item = module.item(/^(?:export )?func @([^(]+)/.exec(line)?.[1] ?? '');
    if (item?.kind === 'function' && item.body) {
      body = item.body;
      nodes = new Map([...body.valueNames].map(([node, name]) => [`%${name}`, node]));
    }
    if (line === 'entry:') return [line, 'stack_slot 8200'];
    const [, name, instruction] = /^ +(%\S+) = (.*)/.exec(line) ?? [];
    const node = nodes.get(name);
    return body && node ? rewrite(body, node, name, instruction) : [line];
  });
  return ['mut data @padding.mutable = { zero 4200 }', ...lines].join('\n');
}
