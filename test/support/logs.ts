/** An interaction log from lists of item numbers. */
export function logOf(histories, items = Math.max(...histories.flat()) + 1) {
  let end = 0;
  return {
    kind: "interactions",
    name: "the log",
    format: "arrays",
    notes: [],
    userIds: histories.map((_, user) => `user ${user}`),
    itemIds: Array.from({ length: items }, (_, item) => `item ${item}`),
    start: Int32Array.from([0, ...histories.map(({ length }) => (end += length))]),
    items: Int32Array.from(histories.flat()),
  };
}
