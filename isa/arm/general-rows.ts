import { binary, type Define } from './row.js';

/** Arithmetic, bit operations and branches, from chapter A8 of the ARMv7 manual. */

/** The opcode in A32, in 32-bit T32 and among the 16-bit instructions on two low registers. */
type Opcodes = readonly [a32: string, t32: string, short?: string];

const ARITHMETIC: Readonly<Record<string, Opcodes>> = {
  and: ['0000', '0000', '0000'],
  eor: ['0001', '0100', '0001'],
  sub: ['0010', '1101'],
  rsb: ['0011', '1110'],
  add: ['0100', '1000'],
  adc: ['0101', '1010', '0101'],
  sbc: ['0110', '1011', '0110'],
  rsc: ['0111', ''],
  orr: ['1100', '0010', '1100'],
  bic: ['1110', '0001', '1110'],
  orn: ['', '0011'],
};
const COMMUTATIVE = ['and', 'eor', 'adc', 'orr'];

const TESTS: Readonly<Record<string, Opcodes>> = {
  tst: ['1000', '0000', '1000'],
  teq: ['1001', '0100'],
  cmp: ['1010', '1101', '1010'],
  cmn: ['1011', '1000', '1011'],
};

/** By `ShiftType`, with the opcode of the 16-bit shift by a register. */
const SHIFTS = { lsl: '0010', lsr: '0011', asr: '0100', ror: '0111' };

/** The T32 encodings with an immediate that come before the usual one, and after it. */
const OTHER_IMMEDIATES: Readonly<Record<string, readonly [string[], string[]]>> = {
  add: [
    [
      '0001110 iii nnn ddd; flags',
      '00110 ddd iiiiiiii; n=d flags',
      '10101 ddd iiiiiiii; n:sp i:words',
    ],
    ['11110 i 100000 nnnn 0iii dddd iiiiiiii'],
  ],
  sub: [
    ['0001111 iii nnn ddd; flags', '00111 ddd iiiiiiii; n=d flags'],
    ['11110 i 101010 nnnn 0iii dddd iiiiiiii'],
  ],
  rsb: [['010000 1001 nnn ddd; i:zero flags'], []],
};

const SHORT_SUMS: Readonly<Record<string, string[]>> = {
  add: [
    '0001100 mmm nnn ddd; i:zero flags',
    '01000100 d mmmm ddd; n=d i:zero',
    '01000100 d nnnn ddd; m=d i:zero',
  ],
  sub: ['0001101 mmm nnn ddd; i:zero flags'],
};

function shortForms(name: string, opcode: string | undefined): string[] {
  if (!opcode) return SHORT_SUMS[name] ?? [];
  const swapped = COMMUTATIVE.includes(name) ? [`010000 ${opcode} nnn ddd; m=d i:zero flags`] : [];
  return [`010000 ${opcode} mmm ddd; n=d i:zero flags`, ...swapped];
}

function defineArithmetic(define: Define): void {
  for (const [name, [a32, t32, short]] of Object.entries(ARITHMETIC)) {
    const first = name in SHORT_SUMS ? 'Rn|SP' : 'Rn';
    const [before, after] = OTHER_IMMEDIATES[name] ?? [[], []];
    define(
      `${name} Rd, ${first}, #Imm`,
      a32 ? `cccc 001 ${a32} S nnnn dddd iiiiiiiiiiii; i:rotated` : [],
      t32 ? [...before, `11110 i 0 ${t32} S nnnn 0iii dddd iiiiiiii; i:thumb`, ...after] : [],
    );
    define(
      `${name} Rd, ${first}, Rm, Shift`,
      a32 ? `cccc 000 ${a32} S nnnn dddd iiiiiii 0 mmmm` : [],
      t32 ? [...shortForms(name, short), `1110101 ${t32} S nnnn 0iii dddd iiii mmmm`] : [],
    );
    if (!a32) continue;
    for (const [type, shift] of Object.keys(SHIFTS).entries()) {
      const pattern = `cccc 000 ${a32} S nnnn dddd ssss 0 ${binary(type, 2)} 1 mmmm`;
      define(`${name} Rd, Rn, Rm, ${shift} Rs`, pattern, []);
    }
  }
  for (const [name, down, wide] of [
    ['add', '0', '100000'],
    ['sub', '1', '101010'],
  ]) {
    const [a32, t32] = ARITHMETIC[name];
    define(`${name} sp, sp, #Imm`, `cccc 001 ${a32} 0 1101 1101 iiiiiiiiiiii; i:rotated`, [
      `10110000 ${down} iiiiiii; i:words`,
      `11110 i 0 ${t32} 0 1101 0iii 1101 iiiiiiii; i:thumb`,
      `11110 i ${wide} 1101 0iii 1101 iiiiiiii`,
    ]);
  }
  define('add Rd, pc, Rm', 'cccc 00001000 1111 dddd 00000000 mmmm', '01000100 d 1111 ddd; m=d');
  define('add pc, pc, Rm', 'cccc 00001000 1111 1111 00000000 mmmm', '01000100 1 mmmm 111');
}

function defineTests(define: Define): void {
  for (const [name, [a32, t32, short]] of Object.entries(TESTS)) {
    const isCompare = name === 'cmp';
    define(`${name} Rn, #Imm`, `cccc 001 ${a32} 1 nnnn 0000 iiiiiiiiiiii; i:rotated`, [
      ...(isCompare ? ['00101 nnn iiiiiiii'] : []),
      `11110 i 0 ${t32} 1 nnnn 0iii 1111 iiiiiiii; i:thumb`,
    ]);
    define(`${name} Rn, Rm, Shift`, `cccc 000 ${a32} 1 nnnn 0000 iiiiiii 0 mmmm`, [
      ...(short ? [`010000 ${short} mmm nnn; i:zero`] : []),
      ...(isCompare ? ['01000101 n mmmm nnn; i:zero'] : []),
      `1110101 ${t32} 1 nnnn 0iii 1111 iiii mmmm`,
    ]);
  }
}

function defineMoves(define: Define): void {
  define('mov Rd, #Imm', 'cccc 0011101 S 0000 dddd iiiiiiiiiiii; i:rotated', [
    '00100 ddd iiiiiiii; flags',
    '11110 i 00010 S 1111 0iii dddd iiiiiiii; i:thumb',
  ]);
  define(
    'movw Rd, #Imm',
    'cccc 00110000 iiii dddd iiiiiiiiiiii',
    '11110 i 100100 iiii 0iii dddd iiiiiiii; i:halfword',
  );
  define(
    'movt Rd, #Imm',
    'cccc 00110100 iiii dddd iiiiiiiiiiii',
    '11110 i 101100 iiii 0iii dddd iiiiiiii; i:halfword',
  );
  define(
    'mvn Rd, #Imm',
    'cccc 0011111 S 0000 dddd iiiiiiiiiiii; i:rotated',
    '11110 i 00011 S 1111 0iii dddd iiiiiiii; i:thumb',
  );
  define('mov Rd|SP, Rm|SP', 'cccc 00011010 0000 dddd 00000000 mmmm', '01000110 d mmmm ddd');
  define('mvn Rd, Rm, Shift', 'cccc 0001111 S 0000 dddd iiiiiii 0 mmmm', [
    '010000 1111 mmm ddd; i:zero flags',
    '1110101 0011 S 1111 0iii dddd iiii mmmm',
  ]);
  for (const [index, [name, short]] of Object.entries(SHIFTS).entries()) {
    const type = binary(index, 2);
    define(`${name} Rd, Rm, #Amount`, `cccc 0001101 S 0000 dddd iiiii ${type} 0 mmmm; i:positive`, [
      ...(name === 'ror' ? [] : [`000 ${type} iiiii mmm ddd; i:positive flags`]),
      `1110101 0010 S 1111 0iii dddd ii ${type} mmmm; i:positive`,
    ]);
    define(`${name} Rd, Rm, Rs`, `cccc 0001101 S 0000 dddd ssss 0 ${type} 1 mmmm`, [
      `010000 ${short} sss ddd; m=d flags`,
      `11111010 0 ${type} S mmmm 1111 dddd 0000 ssss`,
    ]);
  }
}

function defineProducts(define: Define): void {
  define('mul Rd, Rn, Rm', 'cccc 00000000 dddd 0000 mmmm 1001 nnnn', [
    '010000 1101 nnn ddd; m=d flags',
    '010000 1101 mmm ddd; n=d flags',
    '111110110 000 nnnn 1111 dddd 0000 mmmm',
  ]);
  const accumulating = (name: string, a32: string, low: string, t32: string, op = '0000'): void =>
    define(
      `${name} Rd, Rn, Rm, Ra`,
      `cccc ${a32} dddd aaaa mmmm ${low} nnnn`,
      `111110110 ${t32} nnnn aaaa dddd ${op} mmmm`,
    );
  accumulating('mla', '00000010', '1001', '000');
  accumulating('mls', '00000110', '1001', '000', '0001');
  accumulating('smmla', '01110101', '0001', '101');
  accumulating('smlabb', '00010000', '1000', '001');
  for (const [name, a32, t32, feature] of [
    ['smmul', '01110101 dddd 1111 mmmm 0001', '0101 nnnn 1111 dddd 0000'],
    ['smulbb', '00010110 dddd 0000 mmmm 1000', '0001 nnnn 1111 dddd 0000'],
    ['sdiv', '01110001 dddd 1111 mmmm 0001', '1001 nnnn 1111 dddd 1111', 'hwdiv'],
    ['udiv', '01110011 dddd 1111 mmmm 0001', '1011 nnnn 1111 dddd 1111', 'hwdiv'],
  ]) {
    const signature = `${name} Rd, Rn, Rm`;
    define(signature, `cccc ${a32} nnnn`, `11111011 ${t32} mmmm`, feature && 'hwdiv-arm', feature);
  }
  for (const [name, a32, t32] of [
    ['umull', '100', '010'],
    ['umlal', '101', '110'],
    ['smull', '110', '000'],
    ['smlal', '111', '100'],
  ]) {
    define(
      `${name} Rl, Rh, Rn, Rm`,
      `cccc 0000 ${a32} 0 hhhh llll mmmm 1001 nnnn`,
      `111110111 ${t32} nnnn llll hhhh 0000 mmmm`,
    );
  }
}

function defineBitOperations(define: Define): void {
  for (const [sign, size, a32, t32, short] of [
    ['s', 'b', '010', '100', '01'],
    ['s', 'h', '011', '000', '00'],
    ['u', 'b', '110', '101', '11'],
    ['u', 'h', '111', '001', '10'],
  ]) {
    define(`${sign}xt${size} Rd, Rm`, `cccc 01101 ${a32} 1111 dddd 00000111 mmmm`, [
      `10110010 ${short} mmm ddd`,
      `111110100 ${t32} 1111 1111 dddd 1000 mmmm`,
    ]);
    define(
      `${sign}xta${size} Rd, Rn, Rm`,
      `cccc 01101 ${a32} nnnn dddd 00000111 mmmm`,
      `111110100 ${t32} nnnn 1111 dddd 1000 mmmm`,
    );
  }
  for (const [name, a32, low, t32, op, short] of [
    ['clz', '00010110', '0001', '11', '00'],
    ['rbit', '01101111', '0011', '01', '10'],
    ['rev', '01101011', '0011', '01', '00', '00'],
    ['rev16', '01101011', '1011', '01', '01', '01'],
  ]) {
    define(`${name} Rd, Rm`, `cccc ${a32} 1111 dddd 1111 ${low} mmmm`, [
      ...(short ? [`10111010 ${short} mmm ddd`] : []),
      `1111101010 ${t32} mmmm 1111 dddd 10 ${op} mmmm; m:twice`,
    ]);
  }
  for (const [name, source, a32, low, t32, field] of [
    ['sbfx', 'nnnn', '01', '101', '010', 'bitCount'],
    ['ubfx', 'nnnn', '11', '101', '110', 'bitCount'],
    ['bfi', 'nnnn', '10', '001', '011', 'lastBit'],
    ['bfc', '1111', '10', '001', '011', 'lastBit'],
  ]) {
    define(
      `${name} Rd, ${name === 'bfc' ? '' : 'Rn, '}#Lsb, #Width`,
      `cccc 01111 ${a32} jjjjj dddd iiiii ${low} ${source}; j:${field}`,
      `11110011 ${t32} 0 ${source} 0iii dddd ii 0 jjjjj; j:${field}`,
    );
  }
  for (const [name, unsigned, note] of [
    ['ssat', '0', '; i:lessOne'],
    ['usat', '1', ''],
  ]) {
    define(
      `${name} Rd, #Bits, Rn`,
      `cccc 01101 ${unsigned} 1 iiiii dddd 00000001 nnnn${note}`,
      `11110011 ${unsigned} 000 nnnn 0000 dddd 000 iiiii${note}`,
    );
  }
  for (const [name, down] of [
    ['qadd', '0'],
    ['qsub', '1'],
  ]) {
    define(
      `${name} Rd, Rm, Rn`,
      `cccc 000100 ${down} 0 nnnn dddd 00000101 mmmm`,
      `111110101000 nnnn 1111 dddd 10 ${down} 0 mmmm`,
    );
  }
}

/** A target is given as its distance from the instruction's first byte. */
function defineControl(define: Define): void {
  const wide = [
    '11110 iiiiiiiiiii 10 i 1 i iiiiiiiiiii; i:longBranch',
    '11110 i cccc iiiiii 10 i 0 i iiiiiiiiiii; i:longConditionalBranch',
  ];
  const short = ['11100 iiiiiiiiiii; i:shortBranch', '1101 cccc iiiiiiii; i:shortBranch'];
  const far = `${'i'.repeat(24)}; i:a32Branch`;
  define('b Target', `cccc 1010 ${far}`, [...short, ...wide]);
  define('b.w Target', [], wide);
  define('bl Target', `cccc 1011 ${far}`, '11110 iiiiiiiiiii 11 i 1 i iiiiiiiiiii; i:longBranch');
  define('cbz Rn, Target', [], '101100 i 1 iiiii nnn; i:forwardBranch');
  define('cbnz Rn, Target', [], '101110 i 1 iiiii nnn; i:forwardBranch');
  define('bx Rm', 'cccc 000100101111111111110001 mmmm', '010001110 mmmm 000');
  define('blx Rm', 'cccc 000100101111111111110011 mmmm', '010001111 mmmm 000');
  define('tbh [pc, Rm, lsl #1]', [], '1110100011011111 111100000001 mmmm');
  define('nop', 'cccc 0011001000001111000000000000', '1011111100000000');
  // The thread pointer, TPIDRURO.
  const readThread = '1110 0001 1101 tttt 1111 0111 0000';
  define('mrc p15, #0, Rt, c13, c0, #3', `cccc ${readThread}`, `1110 ${readThread}`);
  define('udf #Imm', '1110 01111111 iiiiiiiiiiii 1111 iiii', '11011110 iiiiiiii');
  define('bkpt #Imm', '1110 00010010 iiiiiiiiiiii 0111 iiii', '10111110 iiiiiiii');
  define('svc #Imm', `cccc 1111 ${'i'.repeat(24)}`, '11011111 iiiiiiii');
}

export function defineGeneralRows(define: Define): void {
  defineArithmetic(define);
  defineTests(define);
  defineMoves(define);
  defineProducts(define);
  defineBitOperations(define);
  defineControl(define);
}
