import { FLOAT_INTRINSICS } from '../../src/llvm/intrinsics/floats.js';

/** LLVM 19, which says what some platforms have, lacks these. Their functions are C's own. */
export const NEWER_CALLS = ['atan2', 'modf'];

function callsOf(name: string, type: string): string[] {
  const { shape } = FLOAT_INTRINSICS[name];
  const suffix = type === 'float' ? 'f32' : 'f64';
  const call = (result: string, suffixes: string, ...params: string[]) => [
    `declare ${result} @llvm.${name}.${suffixes}(${params})
    define ${result} @${name}_${type}(${params.map((param, at) => `${param} %p${at}`)}) {
      %r = call ${result} @llvm.${name}.${suffixes}(${params.map((param, at) => `${param} %p${at}`)})
      ret ${result} %r
    }`,
  ];
  if (name === 'frexp') return call(`{ ${type}, i32 }`, `${suffix}.i32`, type);
  if (name === 'modf') return call(`{ ${type}, ${type} }`, suffix, type);
  if (shape === 'T*') return call(type, `${suffix}.i32`, type, 'i32');
  return /^T+$/.test(shape) ? call(type, suffix, ...Array.from(shape, () => type)) : [];
}

/** IR that uses `frem`, and each intrinsic of floats that may become a call, but for `others`. */
export function libraryCalls(others: string[] = []): string {
  const names = Object.keys(FLOAT_INTRINSICS).filter((name) => !others.includes(name));
  return ['float', 'double']
    .flatMap((type) => [
      `define ${type} @frem_${type}(${type} %x, ${type} %y) {
        %r = frem ${type} %x, %y
        ret ${type} %r
      }`,
      ...names.flatMap((name) => callsOf(name, type)),
    ])
    .join('\n');
}
