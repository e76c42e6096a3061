/**
 * The rows' declared effects, against LLVM's descriptions of the same bytes and against Capstone.
 * They say how many registers a row writes and how many of those it also reads, but not which:
 * only running the generated code checks that. Nothing checks that no row of SVE reads the flags.
 */
import { execFileSync } from 'node:child_process';
import { Capstone, Const as Cs, loadCapstone } from 'capstone-wasm';

import { beforeAll, describe, expect, test } from 'vitest';
import { effectsOf as a64Effects } from '../../isa/aarch64/effects.js';
import { AARCH64_FEATURES } from '../../isa/aarch64/features.js';
import * as a64 from '../../isa/aarch64/index.js';
import { effectsOf as armEffects } from '../../isa/arm/effects.js';
import { ARM_FEATURES } from '../../isa/arm/features.js';
import * as arm from '../../isa/arm/index.js';
import { ByteBuffer } from '../../isa/byte-buffer.js';
import { Effect } from '../../isa/effects.js';
import { FeatureSet } from '../../isa/features.js';
import { effectsOf as riscvEffects } from '../../isa/riscv/effects.js';
import { RISCV_FEATURES } from '../../isa/riscv/features.js';
import * as riscv from '../../isa/riscv/index.js';
import { effectsOf as x86Effects } from '../../isa/x86_64/effects.js';
import * as x86 from '../../isa/x86_64/index.js';
import { bytesOf } from './x86_64-samples.js';

/** `numbers` has a different number for each operand that is a register, and nothing for others. */
function sample({ signature }, effects, numbers, bytes) {
  const usages = effects.usages.filter((_, at) => numbers[at] !== undefined);
  return { signature, ...effects, usages, bytes };
}

function encoded(encoder, row, values) {
  encoder.out.length = 0;
  encoder.encode(row, ...values);
  return encoder.out.toBytes();
}

function x86Samples(inMemory) {
  return [...x86.ROWS, ...x86.avx512Rows().values()].flatMap((row) => {
    const kinds = row.operands.filter((kind) => !['cl', '1', 'xmm0'].includes(kind));
    const operands = kinds.map((kind, at) => {
      if (/^(imm|rel)/.test(kind)) return 5n;
      if (/^v?m/.test(kind) || (inMemory && kind.includes('m')))
        return [14, kind[0] === 'v' ? 13 : -1, 0, 0];
      return kind[0] === 'k' ? 3 + at : 8 + at;
    });
    const numbers = operands.map((each) => (typeof each === 'number' ? each : undefined));
    const mask = row.signature.includes('gather') && kinds.length === 2 ? 1 : 0;
    return sample(row, x86Effects(row), numbers, bytesOf({ row, operands, mask }));
  });
}

function a64Samples(ofLse) {
  const features = ['neon', 'lse', 'dotprod', 'paca', 'pacg', 'bti', 'sve2', 'i8mm'];
  const encoder = new a64.Encoder(new ByteBuffer(), FeatureSet.of(AARCH64_FEATURES, features));
  return a64.ROWS.filter((row) => row.features.includes('lse') === ofLse).map((row) => {
    const numbers = row.operands.map(
      ({ file }, at) => file && (file === 'predicate' ? 2 + at : 8 + at + 3 * Math.sign(at)),
    );
    const values = row.operands.map(
      (field, at) => numbers[at] ?? [3 * field.step, field.step, 0].find((n) => field.holds(n)),
    );
    return sample(row, a64Effects(row), numbers, encoded(encoder, row, values));
  });
}

function armSamples() {
  const features = FeatureSet.of(ARM_FEATURES, ['neon', 'vfp4', 'hwdiv', 'hwdiv-arm']);
  const encoder = new arm.A32Encoder(new ByteBuffer(), features);
  return arm.ROWS.flatMap((row) => {
    const values = [
      [2, 4, 6, 8],
      [2, 3, 6, 8],
      [2, 4, 5, 8],
    ]
      .flatMap((registers) =>
        [4, 8, 1, 0, 0x41].map((n) =>
          row.operands.map(({ file }, at) => (file ? registers[at] : n)),
        ),
      )
      .find((each) => arm.fits('a32', row, ...each));
    if (!values) return [];
    const numbers = row.operands.map(({ file }, at) => file && values[at]);
    return sample(row, armEffects(row), numbers, encoded(encoder, row, values));
  });
}

function riscvSamples() {
  const features = FeatureSet.of(RISCV_FEATURES, ['m', 'a', 'd', 'zba', 'zbb', 'zbs', 'v']);
  const encoder = new riscv.Encoder(new ByteBuffer(), features, 64);
  return riscv.ROWS.filter((row) => row.isIn(features, 64)).map((row) => {
    const numbers = row.operands.map(({ isRegister }, at) => (isRegister ? 8 + 2 * at : undefined));
    const values = row.operands.map((field, at) => numbers[at] ?? field.step);
    return sample(row, riscvEffects(row), numbers, encoded(encoder, row, values));
  });
}

function run(command, args, lines) {
  const input = `${lines.join('\n')}\n`;
  return execFileSync(command, args, {
    input,
    maxBuffer: 1 << 28,
    stdio: 'pipe',
    encoding: 'utf8',
  });
}

/** Adds each sample's text, and how many of its registers are tied, which LLVM lists twice. */
function disassembled(triple, features, samples) {
  const lines = samples.map(({ bytes }) => `[${bytes.join(' ')}]`);
  const options = [`-triple=${triple}`, `-mattr=${features}`, '--disassemble', '--show-inst'];
  const output = run('llvm-mc-19', options, lines).replace(/^\tlock +#.*\n/gm, '');
  const parts = output.split(/^(?=\t)/m).slice(1);
  expect(parts).toHaveLength(samples.length);
  return samples.map((each, n) => {
    const registers = parts[n].match(/Reg:[1-9]\d*/g) ?? [];
    const text = parts[n].split(/\s(?:#|\/\/|@) |\n/)[0];
    return { ...each, text, tied: registers.length - new Set(registers).size };
  });
}

/** Adds what `llvm-mca-19` says of each sample alone. */
function analysed(triple, cpu, features, samples) {
  const lines = samples.map(({ text }) => `# LLVM-MCA-BEGIN\n${text}\n# LLVM-MCA-END`);
  const views = ['-all-views=0', '-instruction-info', '-register-file-stats', '-iterations=1'];
  const target = [`-mtriple=${triple}`, `-mcpu=${cpu}`, `-mattr=${features}`];
  const regions = run('llvm-mca-19', [...target, ...views], lines)
    .split('Code Region')
    .slice(1);
  expect(regions).toHaveLength(samples.length);
  return samples.map((each, n) => {
    const [line] = regions[n].match(/(?<=Instructions:\n).*/);
    const written = Number(/mappings created: +(\d+)/.exec(regions[n])[1]);
    return { ...each, written, loads: line[22] === '*', stores: line[29] === '*' };
  });
}

const count = (usages, letters) => usages.filter((usage) => letters.includes(usage)).length;

/** The signatures that fail `agrees` must be just those that `known` excuses, which has no stale part. */
function compare(samples, agrees, known = []) {
  const wrong = samples.filter((each) => !agrees(each)).map(({ signature }) => signature);
  expect(wrong.filter((each) => !known.some((pattern) => pattern.test(each)))).toEqual([]);
  expect(known.filter((pattern) => !wrong.some((each) => pattern.test(each)))).toEqual([]);
}

/** `llvm-mca-19` refuses these on their own. */
const UNANALYSED = /^(movprfx|ebreak|ecall|unimp|fence)/;

const X86 = [
  'x86_64',
  'skylake-avx512',
  '+avxvnni,+avx512vnni,+avx512vbmi,+avx512bitalg,+avx512vpopcntdq',
];
/** It writes its mask, which is not among the row's operands. */
const EVEX_GATHER = /^vpgather\w+ ., vm.$/;
const X86_WRITTEN = [
  // LLVM counts al and ax apart, has `cdq` write eax, and leaves rsp to the caller.
  /^i?(mul|div) rm8|^(cwd|cdq|cqo|call|ret|leave)\b/,
  // The direction flag, MXCSR and the upper halves are not declared.
  /^(cld|std|rep |v?ldmxcsr|vzero)/,
  EVEX_GATHER,
];

/** `known` has the rows on which each comparison fails, and why. */
const TARGETS = {
  'x86-64 in registers': {
    samples: () => x86Samples(false),
    llvm: X86,
    capstone: [Cs.CS_ARCH_X86, Cs.CS_MODE_64],
    known: {
      written: X86_WRITTEN,
      // LLVM does not tie the destination of `cmpxchg`.
      tied: [/^cmpxchg/, EVEX_GATHER],
      // Capstone misses the carry of three, and `rep` reads the direction flag.
      flags: [/^(rc[lr]|cmc|rep)\b/],
    },
  },
  'x86-64 in memory': {
    samples: () => x86Samples(true),
    llvm: X86,
    known: {
      written: X86_WRITTEN,
      tied: [EVEX_GATHER],
      memory: [
        // LLVM has no memory for the stack and the strings of these,
        /^(call|ret|leave|syscall|rep)\b/,
        // and gives these more, to keep them in order.
        /^(int3|ud2|pause|prefetch|vp?maskmov\w+ m|v?ldmxcsr)/,
      ],
    },
  },
  AArch64: {
    samples: () => a64Samples(false),
    llvm: ['aarch64', 'neoverse-v2', '+pauth,+bti,+dotprod,+sve2,+i8mm'],
    capstone: [Cs.CS_ARCH_ARM64, Cs.CS_MODE_ARM],
    known: {
      // To LLVM, any `mrs` may write the flags, and these keep their order by loading and storing.
      written: [/^mrs/],
      memory: [/^(nop|svc|bti|(lda?|stl?)xr)/],
      // Capstone is wrong: the manual has them test a register.
      flags: [/^cbn?z/],
    },
  },
  "AArch64's lse": { samples: () => a64Samples(true), llvm: ['aarch64', 'thunderx2t99', '+lse'] },
  ARM: {
    samples: armSamples,
    llvm: ['armv7a', 'cortex-a57', '+neon,+vfp4,+hwdiv-arm'],
    capstone: [Cs.CS_ARCH_ARM, Cs.CS_MODE_V8],
    known: {
      written: [
        // Lists, the program counter and FPSCR are not declared.
        /^(ldm|v?pop|vld[34]|vcmp|\w+ pc,)/,
        // LLVM has a pair as one register, the register of `vldmia` as a list, and a carry as written.
        /^(ldrexd|vldmia|adc|sbc|rsc)/,
      ],
      // It lists sp and pc twice, and some stepped bases once.
      tied: [/^(v?push|v?pop|\w+ (sp|pc),)/, /^v(ld|st)[12].*!/],
      // It keeps these in order by saying that they load and store, and forgets one store.
      memory: [/^(nop|mrc|udf|svc|ldrex|strex)/, /^strh .*!/],
      // To Capstone, FPSCR's are the flags too.
      flags: [/^vmrs/],
    },
  },
  'RISC-V': {
    samples: riscvSamples,
    llvm: ['riscv64', 'sifive-p670', '+m,+a,+d,+zba,+zbb,+zbs,+v'],
    // `vl` and `vtype` are not declared.
    known: { written: [/^vset/] },
  },
};

const wasm = {};
await loadCapstone(wasm);

/** Whether Capstone has the flags among what an instruction reads. Undefined if it cannot decode it. */
function readsFlags(capstone, bytes, memory) {
  const { handle } = capstone;
  if (!Capstone.call('cs_disasm', handle, bytes, bytes.length, 0n, 1, memory)) return undefined;
  const [instruction, counts, read, written] = [
    wasm.getValue(memory, '*'),
    memory + 8,
    memory + 16,
    memory + 256,
  ];
  Capstone.call('cs_regs_access', handle, instruction, read, counts, written, counts + 1);
  Capstone.call('cs_free', instruction, 1);
  const names = Array.from({ length: wasm.getValue(counts, 'i8') }, (_, n) =>
    capstone.getRegName(wasm.getValue(read + 2 * n, 'i16')),
  );
  return names.some((each) => /flags|nzcv|[ac]psr/.test(each));
}

describe.each(Object.keys(TARGETS))('the rows of %s', (name) => {
  const {
    llvm: [triple, cpu, features],
    capstone,
    known = {},
  } = TARGETS[name];
  let samples = [];
  beforeAll(() => {
    const rows = TARGETS[name].samples().filter(({ signature }) => !UNANALYSED.test(signature));
    samples = analysed(triple, cpu, features, disassembled(triple, features, rows));
  });

  test('write as many registers as LLVM says, with the flags', () => {
    const declared = ({ usages, writes, bits }) =>
      count(usages, 'wum') + writes.length + (bits & Effect.WritesFlags ? 1 : 0);
    compare(samples, (each) => declared(each) === each.written, known.written);
  });

  test('read as many of those as LLVM ties', () => {
    compare(
      samples,
      ({ usages, tied }) => tied >= count(usages, 'u') && tied <= count(usages, 'um'),
      known.tied,
    );
  });

  // A row of x86-64 is declared as it is with memory.
  if (name !== 'x86-64 in registers') {
    test('load and store where LLVM says', () => {
      const found = ({ loads, stores }) =>
        (loads ? Effect.ReadsMemory : 0) | (stores ? Effect.WritesMemory : 0);
      compare(samples, (each) => found(each) === (each.bits & Effect.UpdatesMemory), known.memory);
    });
  }

  if (capstone) {
    test('read the flags where Capstone says', () => {
      const decoder = new Capstone(...capstone);
      decoder.setOption(Cs.CS_OPT_DETAIL, Cs.CS_OPT_ON);
      const memory = Capstone.call('malloc', 512);
      const agrees = ({ bytes, bits }) =>
        (readsFlags(decoder, bytes, memory) ?? false) === ((bits & Effect.ReadsFlags) !== 0);
      compare(samples, agrees, known.flags);
    });
  }
});
