/** Loads both versions of each kernel, to be called through one and the same loop. */
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import koffi from 'koffi';
import {
  FunctionBuilder,
  Module,
  resolveTarget,
  type Signature,
  type TargetOptions,
  Type,
} from '../../src/index.js';
import { hostFeatures, load, type Program } from '../../src/run/index.js';
import { cached, contentsOf, ROOT, run } from '../../tools/programs/tools.js';
import { BYTE_SEARCH, RGB_TO_GREY } from './bytes.js';
import { DOT_PRODUCT, MATRIX_MULTIPLY, SAXPY } from './floats.js';
import { type Kernel, repeat } from './kernel.js';

export interface KernelSet {
  readonly kernels: readonly Kernel[];
  /** The C file that defines them too, from the project's root. */
  readonly peer: string;
  readonly target: TargetOptions;
  readonly clangFlags: readonly string[];
}

export const AVX2_KERNELS: KernelSet = {
  kernels: [DOT_PRODUCT, SAXPY, MATRIX_MULTIPLY, BYTE_SEARCH, RGB_TO_GREY],
  peer: 'bench/kernels/peer.c',
  target: { triple: 'x86_64-linux-gnu', cpu: 'x86-64-v3' },
  clangFlags: ['-march=x86-64-v3'],
};

const [POINTER, COUNT] = [{ type: Type.Ptr }, { type: Type.I64 }];
const KERNEL: Signature = { params: [POINTER, POINTER, POINTER, COUNT], results: [] };

/** Calls a kernel `times` times, natively, so that the cost of leaving JavaScript is spread. */
export type Runner = (times: number) => void;

export interface Contest {
  readonly name: string;
  readonly ours: Runner;
  readonly peer: Runner;
}

function define(module: Module, name: string, signature: Signature): FunctionBuilder {
  return new FunctionBuilder(module, module.addFunction(name, signature, { export: true }));
}

/** A module that exports each kernel under its name. */
export function buildKernels(kernels: readonly Kernel[], target: TargetOptions): Module {
  const module = new Module(resolveTarget(target));
  const params = [POINTER, POINTER, POINTER, { type: module.isize }];
  for (const { name, build } of kernels) {
    const b = define(module, name, { params, results: [] });
    const [out, x, y, n] = b.params;
    build(b, out, x, y, n);
  }
  return module;
}

function buildModule({ kernels, target }: KernelSet): Module {
  const module = buildKernels(kernels, target);
  const b = define(module, 'call_often', {
    params: [POINTER, COUNT, ...KERNEL.params],
    results: [],
  });
  const [kernel, times, ...args] = b.params;
  repeat(b, times, 1, [], () => b.callIndirect(KERNEL, kernel, args));
  b.ret();
  return module;
}

/** Compiles a C file, with the headers beside it, under `clang-19 -O3`. */
export function compilePeer(peer: string, flags: readonly string[]): Promise<string> {
  const source = join(ROOT, peer);
  const headers = readdirSync(dirname(source)).filter((name) => name.endsWith('.h'));
  const files = [source, ...headers.map((name) => join(dirname(source), name))];
  const command = ['clang-19', '-O3', ...flags, source];
  // What `-march=native` means depends on the machine.
  const inputs = [...command, ...hostFeatures(), ...contentsOf(...files)];
  return cached('kernels', inputs, (output) => run([...command, '-o', output]));
}

/** Memory, and a `call_often(kernel, times, out, x, y, n)` that works on it. */
export type Arena = Pick<Program, 'allocate' | 'read' | 'write' | 'call'>;

/** Lays a kernel's problem out, and makes runners for it. That throws if a result is wrong. */
export function prepare(
  arena: Arena,
  { name, problem }: Kernel,
): (compiler: string, address: bigint) => Runner {
  const { out, x, y, n, expected } = problem();
  const addresses = [out, x, y].map((array) => {
    const address = arena.allocate(array.byteLength);
    arena.write(address, array);
    return address;
  });
  return (compiler, kernel) => {
    const runner: Runner = (times) => arena.call('call_often', kernel, times, ...addresses, n);
    arena.write(addresses[0], out);
    runner(1);
    const result = arena.read(addresses[0], out.byteLength);
    if (Buffer.from(expected.buffer).equals(result)) return runner;
    throw new Error(`${name} from ${compiler} gives a wrong result`);
  };
}

/** Both versions of a kernel work on the same memory. The contests are good until `use` returns. */
export async function withContests<T>(set: KernelSet, use: (contests: Contest[]) => T): Promise<T> {
  const peer = koffi.load(await compilePeer(set.peer, [...set.clangFlags, '-fPIC', '-shared']));
  const program = load(buildModule(set), { engine: 'native' });
  const contestFor = (kernel: Kernel): Contest => {
    const { name } = kernel;
    const runnerFor = prepare(program, kernel);
    const ours = runnerFor('Swage', program.addressOf(name));
    return { name, ours, peer: runnerFor('clang', koffi.address(peer.symbol(name))) };
  };
  try {
    return use(set.kernels.map(contestFor));
  } finally {
    program.dispose();
    peer.unload();
  }
}
