import { Effect } from '../../../isa/effects.js';
import { fixed, Opcode, opcodesByRow, Role } from '../../codegen/opcode.js';
import { LAYOUTS, type Layout } from '../../codegen/prepare/interleaved-accesses.js';
import type { Register } from '../../codegen/registers.js';
import type { Rules } from '../../codegen/rules.js';
import type { Selector } from '../../codegen/selector.js';
import { NO_VALUE, type Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';

/**
 * Neon's interleaving loads and stores take consecutive registers, which the allocator cannot be
 * asked for. So their fields are fixed to one of two groups of four, in turn.
 */

const GROUP = 4;
/**
 * The rules for both. `emit` takes the layout, the first field's register, and the places of a
 * scratch pointer, which is absent unless `stepsPointer`, and of the pointer.
 */
export function interleavingRules<E>(
  firstOfGroups: Register,
  stepsPointer: (layout: Layout) => boolean,
  emit: (
    e: E,
    isLoad: boolean,
    layout: Layout,
    first: Register,
    scratch: number,
    pointer: number,
  ) => void,
): Rules<Selector> {
  const opcodeOf = opcodesByRow(({ id }: { id: number }, isLoad) => {
    const layout = LAYOUTS[id >> 1];
    const first = firstOfGroups + GROUP * (id & 1);
    const registers = Array.from({ length: layout.fields }, (_, field) => first + field);
    const fields = registers.map((register) => fixed(register, isLoad ? Role.Def : Role.Use));
    return new Opcode<E>(
      [Role.Def, stepsPointer(layout) ? Role.Tied : Role.Use, ...fields],
      (e, scratch, pointer) => emit(e, isLoad === 1, layout, first, scratch, pointer),
      isLoad ? Effect.ReadsMemory : Effect.WritesMemory,
      registers,
    );
  });
  const select = (s: Selector, node: Value): void => {
    const { body } = s;
    const layout = LAYOUTS[body.aux(node) >> 1];
    const isLoad = body.op(node) === Op.LoadInterleaved;
    const scratch = stepsPointer(layout) ? s.temp(Type.Ptr) : NO_VALUE;
    const fields = Array.from({ length: layout.fields }, (_, field) =>
      isLoad ? body.result(node, field) : body.operand(node, 1 + field),
    );
    s.add(opcodeOf({ id: body.aux(node) }, Number(isLoad)), scratch, s.left(node), ...fields);
  };
  return { [Op.LoadInterleaved]: { select }, [Op.StoreInterleaved]: { select } };
}
