import type { ObjectCode } from '../object/object-code.js';
import { descriptorOf } from '../targets/index.js';
import type { AddressSpace } from './address-space.js';
import type { Step } from './program.js';

const LONGEST_INSTRUCTION = 16;

/** Says which instruction lies at each of `addresses`. It reads the memory before it waits. */
export async function describeSteps(
  space: AddressSpace,
  { target, features }: Pick<ObjectCode, 'target' | 'features'>,
  addresses: readonly bigint[],
): Promise<Step[]> {
  const functions = space.image.functions();
  const places = [...new Set(addresses)].flatMap((address) => {
    const at = Number(address - space.base);
    const home = functions.find(({ offset, symbol }) => at >= offset && at < offset + symbol.size);
    if (!home) return [];
    const offset = at - home.offset;
    const bytes = space.read(address, Math.min(LONGEST_INSTRUCTION, home.symbol.size - offset));
    return [{ address, symbol: home.symbol, offset, bytes }];
  });
  const disassemble = await descriptorOf(target).objects.openDisassembler(target, features);
  const steps = new Map<bigint, Step>();
  for (const { address, symbol, offset, bytes } of places) {
    const text = disassemble(bytes, offset, symbol.instructionSet)[0]?.text ?? '(unknown)';
    steps.set(address, { function: symbol.name, offset, text });
  }
  return addresses.flatMap((address) => steps.get(address) ?? []);
}
