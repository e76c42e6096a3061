/** Loads, stores and atomics: Arm ARM (DDI 0487), section C4.1, "Loads and Stores". */
import { type Define, spell } from './row.js';

const VECTOR = 0x04000000;
const LOAD = 0x00400000;

/** `name` is the mnemonic with a scaled offset, such as `ldrsb`. */
function defineSingle(
  define: Define,
  name: string,
  target: string,
  size: number,
  bits: number,
): void {
  const start = `${name} ${target}, [Xn|SP`;
  const add = (signature: string, mode: number): void => define(signature, bits | mode, size);
  add(`${start}, #Offset]`, 0x39000000);
  add(`${start.replace('r', 'ur')}, #Unscaled]`, 0x38000000);
  add(`${start}], #Unscaled`, 0x38000400);
  add(`${start}, #Unscaled]!`, 0x38000c00);
  add(`${start}, Xm]`, 0x38206800);
  add(`${start}, Wm, uxtw]`, 0x38204800);
  add(`${start}, Wm, sxtw]`, 0x3820c800);
  if (size === 0) return;
  add(`${start}, Xm, lsl #${size}]`, 0x38207800);
  add(`${start}, Wm, uxtw #${size}]`, 0x38205800);
  add(`${start}, Wm, sxtw #${size}]`, 0x3820d800);
}

function definePair(
  define: Define,
  name: string,
  letter: string,
  size: number,
  bits: number,
): void {
  const start = `${name} ${letter}t, ${letter}u, [Xn|SP`;
  define(`${start}, #PairOffset]`, bits | 0x29000000, size);
  define(`${start}], #PairOffset`, bits | 0x28800000, size);
  define(`${start}, #PairOffset]!`, bits | 0x29800000, size);
}

function defineGeneral(define: Define, size: number): void {
  const [suffix, letter] = [spell('?', size), size === 3 ? 'X' : 'W'];
  defineSingle(define, `str${suffix}`, `${letter}t`, size, size << 30);
  defineSingle(define, `ldr${suffix}`, `${letter}t`, size, (size << 30) | LOAD);
  if (size < 3) defineSingle(define, `ldrs${suffix || 'w'}`, 'Xt', size, (size << 30) | 0x800000);
  if (size < 2) {
    defineSingle(define, `ldrs${suffix}`, 'Wt', size, (size << 30) | 0xc00000);
    return;
  }
  definePair(define, 'stp', letter, size, size << 31);
  definePair(define, 'ldp', letter, size, (size << 31) | LOAD);
  define('ldr Rt, Rel19', 0x18000000 | ((size - 2) << 30), size);
}

function defineFloat(define: Define, size: number): void {
  const target = spell('Ft', size);
  const bits = VECTOR | (size << 30) | ((size >> 2) << 23);
  defineSingle(define, 'str', target, size, bits);
  defineSingle(define, 'ldr', target, size, bits | LOAD);
  if (size < 2) return;
  const width = VECTOR | ((size - 2) << 30);
  definePair(define, 'stp', target[0], size, width);
  definePair(define, 'ldp', target[0], size, width | LOAD);
  define('ldr Ft, Rel19', 0x18000000 | width, size);
}

function defineLanes(define: Define, size: number): void {
  const lane = [0x0d000000, 0x0d004000, 0x0d008000, 0x0d008400][size];
  define('st1 {Vt.E}[MemoryLane], [Xn|SP]', lane, size);
  define('ld1 {Vt.E}[MemoryLane], [Xn|SP]', lane | LOAD, size);
  define('st1 {Vt.T}, [Xn|SP]', 0x4c007000 | (size << 10), size);
  define('ld1 {Vt.T}, [Xn|SP]', 0x4c007000 | (size << 10) | LOAD, size);
  define('ld1r {Vt.T}, [Xn|SP]', 0x4d40c000 | (size << 10), size);
  for (let count = 2; count <= 4 && size < 3; count++) {
    for (const isWhole of [false, true]) {
      const bits = 0x0c000000 | (Number(isWhole) << 30) | ((4 - count) << 14) | (size << 10);
      const operands = `${registerList(count, size, isWhole)}, [Xn|SP]`;
      define(`st${count} ${operands}`, bits, size);
      define(`ld${count} ${operands}`, bits | LOAD, size);
    }
  }
}

/** @internal Consecutive registers, as a signature names them: `{Vt.8h, +1, +2}`. */
export function registerList(count: number, size: number, isWhole: boolean): string {
  return `{${[spell(isWhole ? 'Vt.T' : 'Vt.H', size), '+1', '+2', '+3'].slice(0, count).join(', ')}}`;
}

// biome-ignore format: in the order of their encoding
const ATOMIC_UPDATES = [
  'ldadd', 'ldclr', 'ldeor', 'ldset', 'ldsmax', 'ldsmin', 'ldumax', 'ldumin', 'swp',
];

function defineAtomics(define: Define, size: number): void {
  const add = (template: string, bits: number, feature?: string): void =>
    define(template, bits | (size << 30), size, feature);
  add('ldar? Rt, [Xn|SP]', 0x08dffc00);
  add('stlr? Rt, [Xn|SP]', 0x089ffc00);
  add('ldxr? Rt, [Xn|SP]', 0x085f7c00);
  add('ldaxr? Rt, [Xn|SP]', 0x085ffc00);
  add('stxr? Ws, Rt, [Xn|SP]', 0x08007c00);
  add('stlxr? Ws, Rt, [Xn|SP]', 0x0800fc00);
  const operands = spell('? Rs, Rt, [Xn|SP]', size);
  ['', 'l', 'a', 'al'].forEach((order, bits) => {
    add(`cas${order}${operands}`, 0x08a07c00 | ((bits >> 1) << 22) | ((bits & 1) << 15), 'lse');
    ATOMIC_UPDATES.forEach((name, opcode) => {
      add(name + order + operands, 0x38200000 | (bits << 22) | (opcode << 12), 'lse');
    });
  });
}

/** `defineNeon` is for the rows that touch a vector register. */
export function defineMemoryRows(define: Define, defineNeon: Define): void {
  for (let size = 0; size < 4; size++) {
    defineGeneral(define, size);
    defineAtomics(define, size);
    defineFloat(defineNeon, size);
    defineLanes(defineNeon, size);
  }
  defineFloat(defineNeon, 4);
  definePair(define, 'ldpsw', 'X', 2, 0x40000000 | LOAD);
}
