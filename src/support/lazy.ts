/** A function that computes its value once, when it is first asked. */
export function lazy<T>(compute: () => T): () => T {
  let known: { value: T } | undefined;
  return () => {
    known ??= { value: compute() };
    return known.value;
  };
}

/** What `known` has for `key`. If it has nothing, that is computed and kept. */
export function cached<Key, T>(known: Map<Key, T>, key: Key, compute: () => T): T {
  const kept = known.get(key);
  if (kept !== undefined) return kept;
  const value = compute();
  known.set(key, value);
  return value;
}
