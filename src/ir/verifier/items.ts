import { hasInstructionSets, isThumbOnly } from '../../../isa/target.js';
import { fail } from '../../support/diagnostics.js';
import { ATTRIBUTES, type Attributes } from '../attributes.js';
import {
  type DataField,
  type FunctionItem,
  hasNativeWidth,
  INSISTENT_MODES,
  type Item,
  isDefined,
  isReplaceable,
  isThreadLocal,
} from '../items.js';
import type { Module } from '../module.js';
import { Op } from '../op.js';
import {
  checkAlignment,
  checkCSignature,
  checkFeatures,
  checkSignature,
  checkSize,
  sameShape,
} from './signatures.js';
import { checkFixedType, checkOperandType } from './type-rules.js';

/** The rules for an item's name, attributes and data. */

const CHOICES = ATTRIBUTES.flatMap(({ argument, ...row }) =>
  typeof argument === 'string' ? [] : [{ ...row, argument }],
);

/** What makes no sense among the item's attributes, if anything. */
function conflictIn(item: Item): string | undefined {
  const attributes: Attributes = item.attributes;
  const { returnsTwice } = attributes;
  const { inline, optimize } = attributes;
  if (returnsTwice && inline && INSISTENT_MODES.includes(inline)) {
    return `a function that returns twice cannot be inlined; remove inline(${inline})`;
  }
  if (inline === 'required' && (attributes.export || attributes.used)) {
    const other = attributes.export ? 'export' : 'used';
    return `inline(required) leaves no code, which ${other} needs; remove it, or use inline(must)`;
  }
  if (attributes.inlineReason !== undefined && inline !== 'must' && inline !== 'required') {
    return 'only inline(must) and inline(required) take a reason; remove it';
  }
  if (optimize === 'none' && inline === 'hint') {
    return 'optimize(none) keeps a function from being inlined; remove it, or inline(hint)';
  }
  if ((attributes.pure || attributes.const) && (returnsTwice || attributes.noreturn)) {
    const [promise, other] = [
      attributes.pure ? 'pure' : 'const',
      returnsTwice ? 'returns_twice' : 'noreturn',
    ];
    return `a ${promise} function returns just once, which contradicts ${other}; remove one`;
  }
  if (returnsTwice && attributes.noreturn) return 'noreturn contradicts returns_twice; remove one';
  return undefined;
}

/** An attribute of a valid item that changes nothing, and what to do about it. */
export function idleAttributeOf(item: Item): string | undefined {
  const { inline, optimize, used, ...attributes }: Attributes = item.attributes;
  const idle = (name: string, reason: string): string =>
    `${name} has no effect ${reason}; remove it`;
  if (used && !isDefined(item)) return idle('used', 'without a definition');
  if (used === 'compiler' && attributes.export) return idle('used', 'but on a local item');
  if (attributes.replaceable && !isDefined(item))
    return idle('replaceable', 'without a definition');
  if (item.kind === 'data') return undefined;
  if (optimize && !item.body) return idle('optimize', 'without a body');
  const isAdvice = inline && inline !== 'never' && inline !== 'must' && inline !== 'required';
  if (isAdvice && !item.body) return idle(`inline(${inline})`, 'without a body');
  if (isAdvice && isReplaceable(item)) {
    return idle(
      `inline(${inline})`,
      `on a ${attributes.replaceable ? 'replaceable' : 'weak'} function`,
    );
  }
  if (attributes.pure && attributes.const) return idle('pure', 'beside const');
  return undefined;
}

/** Why a dispatcher cannot stand for the function, and what to do about it. */
function obstacleToVersions({ body, signature, attributes }: FunctionItem): string | undefined {
  if (!body) return 'a declaration has no versions; put them on the definition';
  if (signature.variadic) return "versions cannot pass on a '...'; take a va_list instead";
  if (attributes.inline === 'required') return 'versions need a call; remove inline(required)';
  if (attributes.returnsTwice) return 'a dispatcher cannot return twice; remove versions';
  if (!hasNativeWidth(signature)) return undefined;
  return 'the versions would differ in the width of its vectors; give versions to its callers';
}

function checkVersions(module: Module, item: FunctionItem): void {
  for (const entry of item.attributes.versions ?? []) checkFeatures(module, [entry]);
  const obstacle = obstacleToVersions(item);
  if (obstacle) fail('bad-attribute', obstacle);
}

export function checkAttributes(module: Module, item: Item): void {
  const { target } = module;
  const attributes: Attributes = item.attributes;
  if (attributes.align !== undefined) checkAlignment(attributes.align);
  for (const { name, key, argument, isOptional } of CHOICES) {
    const value = attributes[key];
    if (value === undefined || argument.includes(value as string)) continue;
    if (isOptional && typeof value === 'boolean') continue;
    fail('bad-attribute', `there is no ${name}(${value}); use one of ${argument.join(', ')}`);
  }
  if (attributes.isa === 'a32' && item.kind === 'function' && hasInstructionSets(target)) {
    const fix = 'remove it, or choose an armv7 target and an application or real-time CPU';
    if (isThumbOnly(target, module.featuresOf(item.signature))) {
      fail('bad-attribute', `isa(a32) is not for the M profile, which runs only T32; ${fix}`);
    }
  }
  if (attributes.isa && !hasInstructionSets(target)) {
    const cause = `isa(${attributes.isa}) is for 32-bit ARM, not ${target.triple}`;
    fail('bad-attribute', `${cause}; remove it, or choose an ARM target`);
  }
  if (attributes.within) checkOwnItem(module, attributes.within);
  if (item.kind === 'function' && attributes.versions) checkVersions(module, item);
  const conflict = conflictIn(item);
  if (conflict) fail('bad-attribute', conflict);
}

export function checkOwnItem(module: Module, item: Item | undefined): void {
  if (item && module.items[item.index] === item) return;
  fail('bad-handle', `@${item?.name} is not an item of this module; declare it here`);
}

export function checkLoaded({ name, attributes }: Item): void {
  if (!attributes.noload) return;
  fail('bad-address', `@${name} is never loaded, so it has no address; remove its noload`);
}

function checkAddress(module: Module, field: Extract<DataField, { target: Item }>): void {
  const { target, addend } = field;
  checkOwnItem(module, target);
  checkLoaded(target);
  if (isThreadLocal(target)) {
    const cause = `@${target.name} is thread_local, so it has no one address that data could hold`;
    fail('bad-address', `${cause}; store it when the thread starts`);
  }
  const isWide = field.kind === 'address' && module.target.pointerBytes === 8;
  if (!Number.isSafeInteger(addend) || !(isWide || addend === (addend | 0))) {
    fail('out-of-range', `the offset ${addend} does not fit its field; use a smaller one`);
  }
  if (field.kind !== 'address' || !field.as) return;
  checkSignature(module, field.as);
  checkCSignature(field.as, 'a sig is for calls through pointers');
  if (
    target.kind !== 'function' ||
    addend !== 0 ||
    !sameShape(module, target.signature, field.as)
  ) {
    const wanted = field.as.name ?? 'given';
    const cause = `@${target.name} is not a function with the signature ${wanted}`;
    fail('type-mismatch', `${cause}; make their parameters and results the same`);
  }
}

/** It marks the index of each item whose address the data holds. */
export function checkFields(
  module: Module,
  fields: readonly DataField[],
  addressTaken: Uint8Array,
): void {
  let size = 0;
  for (const field of fields) {
    if (field.kind === 'zero') checkSize(field.size);
    else if (field.kind === 'value') {
      checkOperandType(Op.Store, field.type);
      checkFixedType(field.type, 'data');
    } else if (field.kind !== 'bytes') {
      checkAddress(module, field);
      addressTaken[field.target.index] = 1;
    }
    size += module.sizeOfField(field);
  }
  checkSize(size);
}
