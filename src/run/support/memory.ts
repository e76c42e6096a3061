import { Type } from '../../ir/types.js';
import { helper, type NamedHelper, type Routine, type Term } from './routine.js';

/** Visits the offsets below `size`: by words if `addresses` is aligned, and the rest by bytes. */
function sweep(
  routine: Routine,
  addresses: Term,
  size: Term,
  visit: (type: Type, offset: Term) => void,
): void {
  const wordBytes = size.width / 8;
  const aligned = addresses.and(wordBytes - 1).is('eq', 0);
  const run = (start: Term, end: Term, type: Type, stride: number): void => {
    routine.loop(
      [start],
      (offset) => offset.is('ne', end),
      (offset) => {
        visit(type, offset);
        return [offset.add(stride)];
      },
    );
  };
  const wordsEnd = aligned.pick(size.and(-wordBytes), 0);
  run(size.like(0), wordsEnd, size.type, wordBytes);
  run(wordsEnd, size, Type.I8, 1);
}

function copyUp(routine: Routine, to: Term, from: Term, size: Term): Term {
  sweep(routine, to.or(from), size, (type, offset) =>
    routine.store(routine.load(type, from.add(offset)), to.add(offset)),
  );
  return to;
}

function move(routine: Routine, to: Term, from: Term, size: Term): Term {
  routine.returnIf(to.sub(from).is('uge', size), () => copyUp(routine, to, from, size));
  routine.loop(
    [size],
    (left) => left.is('ne', 0),
    (left) => {
      const last = left.sub(1);
      routine.store(routine.load(Type.I8, from.add(last)), to.add(last));
      return [last];
    },
  );
  return to;
}

function fill(routine: Routine, to: Term, byte: Term, size: Term): Term {
  let word = byte.and(0xff).to(size.type);
  for (let bits = 8; bits < word.width; bits *= 2) word = word.or(word.shl(bits));
  sweep(routine, to, size, (type, offset) => routine.store(word.to(type), to.add(offset)));
  return to;
}

export function memoryHelpers(): NamedHelper[] {
  const { Ptr, I32 } = Type;
  return [
    helper('memcpy', [Ptr, Ptr, 'isize'], [Ptr], copyUp),
    helper('memmove', [Ptr, Ptr, 'isize'], [Ptr], move),
    helper('memset', [Ptr, I32, 'isize'], [Ptr], fill),
  ];
}
