/** The positions with key k are `members[start[k]]` to `members[start[k + 1] - 1]`, rising. */
export interface Grouping {
  readonly start: Int32Array;
  readonly members: Int32Array;
}

/** Where each key's positions start once they are sorted, and where the last ones end. */
export function startsOf(keys: Int32Array, groups: number): Int32Array {
  const start = new Int32Array(groups + 1);
  for (let position = 0; position < keys.length; position++) start[keys[position] + 1]++;
  for (let group = 0; group < groups; group++) start[group + 1] += start[group];
  return start;
}

/** A counting sort. Every key must be below `groups`. */
export function groupBy(keys: Int32Array, groups: number): Grouping {
  const start = startsOf(keys, groups);
  const next = start.slice();
  const members = new Int32Array(keys.length);
  for (let position = 0; position < keys.length; position++) {
    members[next[keys[position]]++] = position;
  }
  return { start, members };
}
