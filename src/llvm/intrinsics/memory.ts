import type { AccessOptions } from '../../ir/access.js';
import type { Value } from '../../ir/body.js';
import { isZero } from '../../ir/constants.js';
import { isVector, laneBits, Type } from '../../ir/types.js';
import { fail } from '../../support/diagnostics.js';
import { NO_PARTS } from '../body/scope.js';
import { resize } from '../values/integers.js';
import { isPlain } from '../values/memory.js';
import type { LlvmType, Parts } from '../values/types.js';
import { fillJunk, fromLanes, getLanes, resizeMask } from '../values/vectors.js';
import { FRAME_ADDRESS } from './frame-address.js';
import {
  effect,
  type Intrinsic,
  type IntrinsicCall,
  type IntrinsicTable,
  immediate,
  intrinsic,
} from './intrinsic.js';

function bulk(method: 'memcpy' | 'memmove' | 'memset', inline = false): Intrinsic {
  return intrinsic(method === 'memset' ? 'piii' : 'ppii', (call) => {
    const { b, params } = call;
    const [to, from, size] = call.args as Parts;
    const align = Math.min(params[0].align, params[method === 'memset' ? 0 : 1].align) || 1;
    const volatile = immediate(call, 3) !== 0;
    const options = inline ? { align, volatile, inline } : { align, volatile };
    b[method](to, from, resize(b, size, b.module.isize), options);
    return NO_PARTS;
  });
}

// Masked accesses. Those that the IR lacks go lane by lane, and one that is off goes to a spare
// stack slot instead, so none of them branches.

/** Gives the address of each lane, from the argument at `index` and the lanes of the mask. */
type Addressing = (call: IntrinsicCall, index: number, lane: LlvmType, mask: Parts) => Parts;

const consecutive: Addressing = ({ b, args }, index, lane, mask) =>
  mask.map((_, at) => b.offset(args[index] as Value, at * lane.size));

const scattered: Addressing = ({ b, args, params }, index) =>
  getLanes(b, params[index].type, args[index] as Parts);

/** The lanes that are on lie next to one another. */
const compressed: Addressing = ({ b, args }, index, lane, mask) => {
  let next = args[index] as Value;
  return mask.map((isOn) => {
    const address = next;
    next = b.select(isOn, b.offset(address, lane.size), address);
    return address;
  });
};

const UNALIGNED: AccessOptions = { align: 1 };

/** The mask follows the address, after an alignment up to LLVM 21. */
function maskPosition({ params }: IntrinsicCall, type: LlvmType, index: number): number {
  const at = params.findIndex((param, position) => position > index && param.type.isMask);
  const counts = [params[at]?.type.count, params[index].type.count || type.count];
  if (!isPlain(type.element) || counts.some((count) => count !== type.count)) {
    fail('unsupported-type', `cannot mask this access to ${type.name}; use lanes of whole bytes`);
  }
  return at;
}

/** A mask for each part of `type`, if its lanes are consecutive and aligned as the IR's are. */
function partMasks(
  call: IntrinsicCall,
  type: LlvmType,
  index: number,
  addressing: Addressing,
): Parts | undefined {
  const { b, params, args } = call;
  const at = maskPosition(call, type, index);
  if (addressing !== consecutive || !isVector(type.parts[0])) return undefined;
  const align = at > index + 1 ? immediate(call, index + 1) : params[index].align;
  const bits = laneBits(type.parts[0]);
  if (bits !== 8 * type.element.size || align < type.element.size) return undefined;
  return fillJunk(b, resizeMask(b, args[at] as Parts, type.count, bits), type.count, 0n);
}

function partAddress(
  { b, args }: IntrinsicCall,
  type: LlvmType,
  index: number,
  part: number,
): Value {
  return b.offset(args[index] as Value, part * b.module.sizeOf(type.parts[0]));
}

function laneAccesses(
  call: IntrinsicCall,
  type: LlvmType,
  index: number,
  addressing: Addressing,
): { mask: Parts; addresses: Parts } {
  const { b, params, args } = call;
  const at = maskPosition(call, type, index);
  const mask = getLanes(b, params[at].type, args[at] as Parts);
  const spare = b.stackSlot(type.element.size, type.element.align);
  const wanted = addressing(call, index, type.element, mask);
  return { mask, addresses: wanted.map((address, lane) => b.select(mask[lane], address, spare)) };
}

function maskedLoad(shape: string, addressing: Addressing): Intrinsic {
  return intrinsic(shape, (call) => {
    const { b, type, args, params } = call;
    if (params.at(-1)?.type !== type)
      fail('type-mismatch', `the last argument must be ${type.name}; add it`);
    const masks = partMasks(call, type, 0, addressing);
    if (masks) {
      return (args.at(-1) as Parts).map((otherwise, part) => {
        const loaded = b.loadMasked(type.parts[0], partAddress(call, type, 0, part), masks[part]);
        return isZero(b.body, otherwise) ? loaded : b.select(masks[part], loaded, otherwise);
      });
    }
    const { mask, addresses } = laneAccesses(call, type, 0, addressing);
    const lanes = getLanes(b, type, args.at(-1) as Parts).map((otherwise, lane) =>
      b.select(mask[lane], b.load(type.element.scalar, addresses[lane], UNALIGNED), otherwise),
    );
    return fromLanes(b, type, lanes);
  });
}

function maskedStore(shape: string, addressing: Addressing): Intrinsic {
  return intrinsic(shape, (call) => {
    const { b, params, args } = call;
    const masks = partMasks(call, params[0].type, 1, addressing);
    if (masks) {
      for (const [part, value] of (args[0] as Parts).entries()) {
        b.storeMasked(value, partAddress(call, params[0].type, 1, part), masks[part]);
      }
      return NO_PARTS;
    }
    const { addresses } = laneAccesses(call, params[0].type, 1, addressing);
    for (const [lane, value] of getLanes(b, params[0].type, args[0] as Parts).entries()) {
      b.store(value, addresses[lane], UNALIGNED);
    }
    return NO_PARTS;
  });
}

export const MEMORY_INTRINSICS: IntrinsicTable = {
  memcpy: bulk('memcpy'),
  'memcpy.inline': bulk('memcpy', true),
  memmove: bulk('memmove'),
  memset: bulk('memset'),
  'memset.inline': bulk('memset', true),
  frameaddress: FRAME_ADDRESS,
  stacksave: intrinsic('', ({ b }) => b.stackSave()),
  stackrestore: effect('p', (b, mark) => b.stackRestore(mark)),
  va_start: effect('p', (b, list) => b.vaStart(list)),
  va_copy: effect('pp', (b, to, from) => b.vaCopy(to, from)),
  ptrmask: intrinsic('pi', ({ b, args }) => {
    const [pointer, mask] = args as Parts;
    const { isize } = b.module;
    return b.bitcast(b.and(b.bitcast(pointer, isize), resize(b, mask, isize)), Type.Ptr);
  }),
  'load.relative': intrinsic('pi', ({ b, args }) => {
    const [table, offset] = args as Parts;
    const { isize } = b.module;
    const entry = b.load(Type.I32, b.ptradd(table, resize(b, offset, isize, true)));
    return b.ptradd(table, resize(b, entry, isize, true));
  }),
  'masked.load': maskedLoad('p**|T', consecutive),
  'masked.gather': maskedLoad('v**|T', scattered),
  'masked.expandload': maskedLoad('pmT', compressed),
  'masked.store': maskedStore('vp*|m', consecutive),
  'masked.scatter': maskedStore('vv*|m', scattered),
  'masked.compressstore': maskedStore('vpm', compressed),
};
