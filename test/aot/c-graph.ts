/** A graph as a constant in C, with dense or sparse features. */
export function inC(name, { source, target }, { rows, columns, values, row, column }) {
  const ints = (list) => `(const int32_t[]){${list}}`;
  const places = row ? `${row.length}, ${ints(row)}, ${ints(column)}` : "0, 0, 0";
  const edges = `${source.length}, ${ints(source)}, ${ints(target)}`;
  return `const ArcgradGraph ${name} = {${rows}, ${columns}, (const float[]){${values}}, ${places}, ${edges}};`;
}
