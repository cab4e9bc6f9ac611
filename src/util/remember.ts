const MOST_REMEMBERED = 100_000;

/** Wraps a pure function whose arguments repeat. When it has seen too many, it forgets them all. */
export function remembering<K, V extends object | string>(work: (key: K) => V): (key: K) => V {
  const known = new Map<K, V>();
  return (key) => {
    let value = known.get(key);
    if (value === undefined) {
      if (known.size === MOST_REMEMBERED) known.clear();
      value = work(key);
      known.set(key, value);
    }
    return value;
  };
}
