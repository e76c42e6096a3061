import { layoutIn, placementOf } from '../../ir/c-types.js';
import type { Module } from '../../ir/module.js';
import { isFloat, isVector } from '../../ir/types.js';
import { alignUp } from '../../support/bits.js';
import { fail } from '../../support/diagnostics.js';
import { descriptorOf } from '../../targets/index.js';
import type { Prototype } from '../syntax/attributes.js';
import { isPlain } from '../values/memory.js';
import { Kind, type LlvmType, leavesOf } from '../values/types.js';
import type { Passing } from './passing.js';

/**
 * `Passing` can pass any value between the functions of one file, but not every one as llc does.
 * Those are refused wherever the other side of a call may be in another object.
 */
export function requireLlcPassing(module: Module, passing: Passing, prototype: Prototype): void {
  const { result, params, fixedCount, convention = module.target.abi } = prototype;
  if (result.type.isAggregate) {
    if (returnsOnX87(module, passing, result.type)) refuse(result.type);
    if (isReturnedElsewhere(module, passing, prototype)) refuse(result.type);
  }
  if (!isMatched(module, passing, result.type)) refuse(result.type);
  const usesVfp = fixedCount === undefined && convention === 'aapcs-vfp';
  for (const { type } of params) {
    if (!isMatched(module, passing, type)) refuse(type);
    if (passing.processor.passesLanes && !areLanesMatched(passing, type, usesVfp)) refuse(type);
  }
}

function refuse({ name }: LlvmType): never {
  const cause = `${name} would not be passed as llc passes it on this target`;
  return fail('unsupported-type', `${cause}; pass a pointer, or make the function internal fastcc`);
}

function isMatched(module: Module, passing: Passing, type: LlvmType): boolean {
  if (isPlain(type) && type.bits <= 64) return true;
  const { target } = module;
  const { integerWords = Infinity, vectorLanes } = descriptorOf(target).llvm;
  return leavesOf(type).every(({ kind, bits, element, isMask }) => {
    if (kind !== Kind.Vector) return bits <= integerWords * target.pointerBytes * 8;
    if (vectorLanes !== 'numbers') return vectorLanes === 'any';
    if (isMask) return !passing.processor.passesLanes;
    return element.kind !== Kind.Pointer && isPlain(element) && element.bits <= 64;
  });
}

/** No C type is placed like a block of unlike lanes, or like aligned floats in core registers. */
function areLanesMatched(passing: Passing, type: LlvmType, usesVfp: boolean): boolean {
  const leaves = leavesOf(type);
  if (passing.isHomogeneous(type)) return leaves.every((leaf) => leaf === leaves[0]);
  return (
    usesVfp || !leaves.some((leaf) => leaf.kind === Kind.Vector && leaf.element.kind === Kind.Float)
  );
}

/** With more floats than the x87 stack takes, all the results go through memory. */
function returnsOnX87(module: Module, passing: Passing, type: LlvmType): boolean {
  const { resultsBeforeX87 } = descriptorOf(module.target).llvm;
  if (resultsBeforeX87 === undefined) return false;
  const late = leavesOf(type)
    .flatMap((leaf) => passing.carriers(leaf))
    .filter((carrier) => isFloat(carrier) || isVector(carrier))
    .slice(resultsBeforeX87)
    .filter((carrier) => !isVector(carrier));
  return late.length === 1 || late.length === 2;
}

/** Results that go through memory are laid out as a flat struct, which may be padded otherwise. */
function isReturnedElsewhere(module: Module, passing: Passing, prototype: Prototype): boolean {
  let end = 0;
  let differs = false;
  prototype.result.type.forEachLeaf((leaf, offset) => {
    for (const [index, carrier] of passing.carriers(leaf).entries()) {
      const { size, align } = layoutIn(module, carrier);
      const start = alignUp(end, align);
      differs ||= index === 0 && start !== offset;
      end = start + size;
    }
  });
  return differs && !!placementOf(module, passing.signature(prototype, false)).resultPointer;
}
