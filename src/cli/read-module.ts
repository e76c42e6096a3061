import { resolveTarget, type Target, type TargetOptions } from '../../isa/target.js';
import type { Module } from '../ir/module.js';
import { parse } from '../ir/text/parser.js';
import { llvmTarget, readLlvm } from '../llvm/reader.js';
import { hostFeatures, hostTriple } from '../run/host/host.js';
import { type Arguments, type Flag, UsageError } from './command.js';
import { readSource } from './files.js';
import type { Terminal } from './terminal.js';

export const TARGET_FLAGS: readonly Flag[] = [
  { name: 'target', value: 'TRIPLE', help: "by default, a .ll file's own, or else the host's" },
  { name: 'cpu', value: 'NAME|native', help: 'the CPU whose features all code may use' },
  { name: 'features', value: '+a,-b', help: "changes to the CPU's features", joiner: ',' },
  { name: 'abi', value: 'NAME', help: 'where the triple has several' },
];

/** What `--cpu` is if it is not given. `native` applies only where the triple is the host's. */
type DefaultCpu = 'baseline' | 'native';

export function chooseTarget(
  { flags }: Pick<Arguments, 'flags'>,
  defaultCpu: DefaultCpu = 'baseline',
  file?: TargetOptions,
): Target {
  const { cpu, abi = file?.abi } = flags;
  const named = flags.target ?? file?.triple;
  const features = [(cpu === undefined && file?.features) || [], flags.features ?? []]
    .flat()
    .join();
  const wantsNative = (cpu ?? defaultCpu) === 'native';
  if (!wantsNative) return resolveTarget({ triple: named ?? hostTriple(), cpu, features, abi });
  const { triple } = resolveTarget({ triple: named ?? hostTriple() });
  if (triple === hostTriple())
    return resolveTarget({ triple, features: [...hostFeatures(), features], abi });
  if (cpu === undefined) return resolveTarget({ triple, features, abi });
  throw new UsageError(`--cpu native describes this ${hostTriple()} host; name a CPU of ${triple}`);
}

/** The module in a .ir or .ll file, for the target that the flags and the file settle. */
export async function readModule(
  path: string,
  args: Arguments,
  terminal: Terminal,
  defaultCpu: DefaultCpu = 'baseline',
): Promise<Module> {
  const { file, bytes, language } = await readSource(path, terminal);
  if (language === 'llvm') {
    return readLlvm(bytes, {
      file,
      onWarning: terminal.report,
      target: chooseTarget(args, defaultCpu, llvmTarget(bytes, file)),
    });
  }
  return parse(bytes, chooseTarget(args, defaultCpu), file);
}
