import type { Target } from '../../../isa/target.js';
import { FunctionBuilder } from '../../ir/builder.js';
import type { Parameter } from '../../ir/items.js';
import { Module } from '../../ir/module.js';
import { Type } from '../../ir/types.js';
import type { Resolver } from '../../link/image.js';
import type { ObjectCode } from '../../object/object-code.js';
import { compile } from '../../pipeline/compile.js';
import { cached, lazy } from '../../support/lazy.js';
import { memoizeByTarget } from '../target-cache.js';
import { aeabiSupport } from './aeabi.js';
import { atomicHelpers } from './atomics.js';
import { FEATURE_HELPERS } from './features.js';
import { floatHelpers } from './floats.js';
import { integerHelpers } from './integers.js';
import { memoryHelpers } from './memory.js';
import { type Helper, Routine } from './routine.js';

/** What compiled code expects of libgcc and the C library, in IR, so that a run needs neither. */
export const helpers = lazy((): ReadonlyMap<string, Helper> => {
  const known = new Map([
    ...memoryHelpers(),
    ...integerHelpers(),
    ...floatHelpers(),
    ...atomicHelpers(),
  ]);
  return new Map([...known, ...aeabiSupport(known)]);
});

export function defineHelper(module: Module, name: string, helper: Helper): void {
  const parameter = (given: Type | 'isize'): Parameter => {
    const type = given === 'isize' ? module.isize : given;
    return type === Type.I8 || type === Type.I16 ? { type, extension: 'zext' } : { type };
  };
  const signature = {
    params: helper.params.map(parameter),
    results: helper.results.map(parameter),
    convention: helper.convention,
  };
  const item = module.addFunction(name, signature, { export: true });
  new Routine(new FunctionBuilder(module, item)).build(helper);
}

const compiledHelpers = memoizeByTarget(() => new Map<string, ObjectCode>());

function helperObject(target: Target, name: string, helper: Helper): ObjectCode {
  return cached(compiledHelpers(target), name, () => {
    const module = new Module(target);
    defineHelper(module, name, helper);
    return compile(module);
  });
}

/**
 * `code`, and the helpers that it needs, directly or through others. For a native run, `host` finds
 * those that the process has already.
 */
export function withSupport(code: readonly ObjectCode[], host?: Resolver): ObjectCode[] {
  const objects = [...code];
  const settled = new Set<string>();
  for (const { name, section, binding } of code.flatMap(({ symbols }) => symbols)) {
    if (section !== 'undefined' && binding !== 'local') settled.add(name);
  }
  for (const { symbols } of objects) {
    for (const { name, section } of symbols) {
      if (section !== 'undefined' || settled.has(name)) continue;
      settled.add(name);
      const describeCpu = FEATURE_HELPERS.get(name);
      if (describeCpu && !host?.(name)) {
        // An emulator gives its CPU all that any function of the code may use.
        const module = new Module(code[0].target);
        describeCpu(module, [...new Set(code.flatMap(({ features }) => features.names))]);
        objects.push(compile(module));
      }
      const helper = helpers().get(name);
      if (!helper || (host && (helper.needsOneThread || host(name)))) continue;
      objects.push(helperObject(code[0].target, name, helper));
    }
  }
  return objects;
}
