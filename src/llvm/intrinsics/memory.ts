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

/** The IR's masked accesses, if it has them, or else an address and a `bool` for each lane. */
type Accesses =
  | { readonly masks: Parts; partAddress(part: number): Value }
  | { readonly mask: Parts; readonly addresses: Parts };

/** For a vector of `type`, whose address is the argument at `index`. */
function accessesFor(
  call: IntrinsicCall,
  type: LlvmType,
  index: number,
  addressing: Addressing,
): Accesses {
  const { b, params, args } = call;
  const { element, count } = type;
  // The mask follows the address, after an alignment up to LLVM 21.
  const at = params.findIndex((param, position) => position > index && param.type.isMask);
  const counts = [params[at]?.type.count, params[index].type.count || count];
  if (!isPlain(element) || counts.some((each) => each !== count)) {
    fail('unsupported-type', `cannot mask this access to ${type.name}; use lanes of whole bytes`);
  }
  const [part] = type.parts;
  // The IR's lanes are consecutive, and aligned to their size.
  if (addressing === consecutive && isVector(part)) {
    const align = at > index + 1 ? immediate(call, index + 1) : params[index].align;
    if (laneBits(part) === 8 * element.size && align >= element.size) {
      return {
        masks: fillJunk(b, resizeMask(b, args[at] as Parts, count, laneBits(part)), count, 0n),
        partAddress: (number) => b.offset(args[index] as Value, number * b.module.sizeOf(part)),
      };
    }
  }
  const mask = getLanes(b, params[at].type, args[at] as Parts);
  const spare = b.stackSlot(element.size, element.align);
  const wanted = addressing(call, index, element, mask);
  return { mask, addresses: wanted.map((address, lane) => b.select(mask[lane], address, spare)) };
}

function maskedLoad(shape: string, addressing: Addressing): Intrinsic {
  return intrinsic(shape, (call) => {
    const { b, type, args, params } = call;
    if (params.at(-1)?.type !== type)
      fail('type-mismatch', `the last argument must be ${type.name}; add it`);
    const from = accessesFor(call, type, 0, addressing);
    if ('masks' in from) {
      return (args.at(-1) as Parts).map((otherwise, part) => {
        const loaded = b.loadMasked(type.parts[0], from.partAddress(part), from.masks[part]);
        return isZero(b.body, otherwise) ? loaded : b.select(from.masks[part], loaded, otherwise);
      });
    }
    const { mask, addresses } = from;
    const lanes = getLanes(b, type, args.at(-1) as Parts).map((otherwise, lane) =>
      b.select(mask[lane], b.load(type.element.scalar, addresses[lane], UNALIGNED), otherwise),
    );
    return fromLanes(b, type, lanes);
  });
}

function maskedStore(shape: string, addressing: Addressing): Intrinsic {
  return intrinsic(shape, (call) => {
    const { b, params, args } = call;
    const to = accessesFor(call, params[0].type, 1, addressing);
    if ('masks' in to) {
      for (const [part, value] of (args[0] as Parts).entries()) {
        b.storeMasked(value, to.partAddress(part), to.masks[part]);
      }
    } else {
      for (const [lane, value] of getLanes(b, params[0].type, args[0] as Parts).entries()) {
        b.store(value, to.addresses[lane], UNALIGNED);
      }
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
