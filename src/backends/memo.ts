/** Gives what was made for a key, if that is among the `most` used last. A failure is not kept. */
export function memo<T>(most = Infinity): (key: string, make: () => Promise<T>) => Promise<T> {
  const known = new Map<string, Promise<T>>();
  return (key, make) => {
    const made = known.get(key) ?? make();
    known.delete(key);
    known.set(key, made);
    if (known.size > most) known.delete(known.keys().next().value!);
    made.catch(() => known.delete(key));
    return made;
  };
}

/** Calls share the result of `make`, but try again after a failure. */
export function once<T>(make: () => Promise<T>): () => Promise<T> {
  const result = memo<T>();
  return () => result("", make);
}
