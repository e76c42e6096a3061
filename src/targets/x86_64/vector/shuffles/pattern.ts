/**
 * For each byte of a result, the byte that it takes: of the first source, or above those of the
 * second; or one of the two below.
 */
export type Pattern = readonly number[];
export const ANY = -1;
export const ZERO = -2;

/** Whether no byte leaves its aligned group of `size`. */
export function staysWithin(pattern: Pattern, size: number): boolean {
  return pattern.every((byte, at) => byte < 0 || (byte ^ at) % pattern.length < size);
}

/** The element of `size` bytes that each one takes, if the pattern keeps them whole. */
export function elementsOf(pattern: Pattern, size: number): number[] | undefined {
  const elements = new Array<number>(pattern.length / size).fill(ANY);
  const isWhole = pattern.every((byte, at) => {
    if (byte === ANY) return true;
    const [to, from] = [Math.floor(at / size), (byte - (at % size)) / size];
    if (elements[to] === ANY) elements[to] = from;
    return byte >= 0 && Number.isInteger(from) && elements[to] === from;
  });
  return isWhole ? elements : undefined;
}

/** The pattern that moves elements of `size` bytes. */
export function patternOf(elements: ArrayLike<number>, size: number): Pattern {
  return Array.from({ length: elements.length * size }, (_, at) => {
    const element = elements[Math.floor(at / size)];
    return element < 0 ? element : element * size + (at % size);
  });
}

/** For each half, the two pieces of `size` bytes that it draws on, if it needs no more. */
export function piecesByHalf(pattern: Pattern, size: number): number[] | undefined {
  const half = pattern.length >> 1;
  const pieces: number[] = [];
  for (const start of [0, half]) {
    const bytes = pattern.slice(start, start + half).filter((byte) => byte >= 0);
    const used = [...new Set(bytes.map((byte) => Math.floor(byte / size)))].sort();
    if (used.length > 2) return undefined;
    pieces.push(used[0] ?? ANY, used[1] ?? ANY);
  }
  return pieces;
}
