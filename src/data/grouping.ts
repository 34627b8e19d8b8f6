/** The positions with key k are `members[start[k]]` to `members[start[k + 1] - 1]`, rising. */
export interface Grouping {
  readonly start: Int32Array;
  readonly members: Int32Array;
}

/** A counting sort. Every key must be below `groups`. */
export function groupBy(keys: Int32Array, groups: number): Grouping {
  const start = new Int32Array(groups + 1);
  for (let position = 0; position < keys.length; position++) start[keys[position] + 1]++;
  for (let group = 0; group < groups; group++) start[group + 1] += start[group];

  const next = start.slice();
  const members = new Int32Array(keys.length);
  for (let position = 0; position < keys.length; position++) {
    members[next[keys[position]]++] = position;
  }
  return { start, members };
}
