/** What an instruction reads and writes, in the same terms on every architecture. */

/** As bits. An instruction has a bit if it may have the effect. */
export const enum Effect {
  None = 0,
  ReadsFlags = 1,
  WritesFlags = 2,
  ReadsMemory = 4,
  WritesMemory = 8,
  UpdatesFlags = ReadsFlags | WritesFlags,
  /** A fence has this too. */
  UpdatesMemory = ReadsMemory | WritesMemory,
}

/** What it does with an operand. The letters are those of a `Declaration`. */
export const enum Usage {
  Read = 'r',
  Write = 'w',
  /** It reads the operand and then overwrites it. */
  Update = 'u',
  /** It writes part of a register and keeps the rest, which need not matter. */
  Merge = 'm',
}

export interface Effects {
  /** By operand. That of an immediate means nothing. */
  readonly usages: readonly Usage[];
  readonly bits: Effect;
  /** The general registers that it reads and writes without naming them as operands. */
  readonly reads: readonly number[];
  readonly writes: readonly number[];
}

/** For the signatures that match. `usages` is for the first operands, and any others are read. */
export type Declaration = readonly [
  signatures: RegExp,
  usages: string,
  bits?: Effect,
  reads?: readonly number[],
  writes?: readonly number[],
];

/** By the first declaration that matches. With none, only the first operand is written. */
export function declaredEffects(
  declarations: readonly Declaration[],
  signature: string,
  operands: readonly unknown[],
): Effects {
  const [, letters = Usage.Write, bits = Effect.None, reads = [], writes = []] =
    declarations.find(([pattern]) => pattern.test(signature)) ?? [];
  const usages = operands.map((_, at) => (letters[at] ?? Usage.Read) as Usage);
  return { usages, bits, reads, writes };
}
