/** The first few items of a data set as they were understood, for checking by eye. */
import type { ColumnRole } from "../core/column-role.js";
import type { Dataset, InteractionLog, LoadedData } from "../core/dataset.js";
import type { EdgeList } from "../core/edges.js";
import { typeOfNode } from "../core/graph-types.js";

/** A row of a small table. All the rows of one table have the same keys. */
export type PreviewRow = Readonly<Record<string, string | number | null>>;

export interface Preview {
  readonly firstEdges?: readonly PreviewRow[];
  readonly firstNodes?: readonly PreviewRow[];
  readonly firstGraphs?: readonly PreviewRow[];
  readonly firstUsers?: readonly PreviewRow[];
  readonly columns: readonly ColumnRole[];
}

const SHOWN = 5;

const firstOf = (count: number): number[] => [...Array(Math.min(SHOWN, count)).keys()];

/** The shortest decimal that is this f32, near enough. */
const short = (value: number) => (Number.isNaN(value) ? null : Number(value.toPrecision(7)));

export function previewOf(data: LoadedData, isDirected: boolean): Preview {
  if (data.kind === "images") return { columns: data.columnRoles ?? [] };
  if (data.kind === "interactions") {
    return { firstUsers: firstUsers(data), columns: data.columnRoles ?? [] };
  }
  const items =
    data.kind === "graphs" ? { firstGraphs: firstGraphs(data) } : { firstNodes: firstNodes(data) };
  return { firstEdges: firstEdges(data, isDirected), ...items, columns: finalRoles(data) };
}

/** A reader offers columns of the edges as features, and some then prove to be ids or free text. */
function finalRoles({ columnRoles = [], featureSchema }: Dataset): ColumnRole[] {
  const fitted = new Set(featureSchema?.edges?.columns.map(({ name }) => name));
  const wasDropped = ({ of, column, role }: ColumnRole) =>
    of === "edges" && role === "feature" && !fitted.has(column);
  return columnRoles.map((each) => (wasDropped(each) ? { ...each, role: "unused" } : each));
}

function firstEdges({ graph, nodeIds, types }: Dataset, isDirected: boolean): PreviewRow[] {
  const rowOf = ({ weight }: EdgeList, edge: number, from: number, to: number) => ({
    source: nodeIds?.[from] ?? String(from),
    target: nodeIds?.[to] ?? String(to),
    ...(graph.weight && { weight: short(weight?.[edge] ?? 1) }),
  });
  if (types) {
    const relations = types.relations.slice(0, SHOWN);
    return relations.flatMap((relation) =>
      firstOf(Math.min(relation.source.length, Math.ceil(SHOWN / relations.length))).map(
        (edge) => ({
          ...rowOf(relation, edge, relation.source[edge], relation.target[edge]),
          relation: relation.name,
        }),
      ),
    );
  }
  const rows: PreviewRow[] = [];
  for (let edge = 0; edge < graph.source.length && rows.length < SHOWN; edge++) {
    const [from, to] = [graph.source[edge], graph.target[edge]];
    if (isDirected) rows.push(rowOf(graph, edge, from, to));
    else if (to < from) rows.push(rowOf(graph, edge, to, from));
  }
  return rows;
}

function supervisionOf(
  { labels, classNames, targets, labelSets }: Dataset,
  item: number,
): PreviewRow {
  const nameOf = (label: number) => classNames?.[label] ?? String(label);
  if (labels) return { label: labels[item] < 0 ? null : nameOf(labels[item]) };
  if (targets) return { target: short(targets[item]) };
  if (!labelSets) return {};
  const marks = labelSets.values.subarray(item * labelSets.columns, (item + 1) * labelSets.columns);
  return {
    labels: [...marks.keys()]
      .filter((label) => marks[label] === 1)
      .map(nameOf)
      .join(", "),
  };
}

function countsOfFirst(items: Int32Array): number[] {
  const counts = new Array<number>(SHOWN).fill(0);
  for (const item of items) if (item < SHOWN) counts[item]++;
  return counts;
}

function firstNodes(data: Dataset): PreviewRow[] {
  const { graph, nodeIds, types } = data;
  const degrees = countsOfFirst(graph.target);
  const ranges = types && types.nodes.length > 1 ? types.nodes : undefined;
  return firstOf(graph.features.rows).map((node) => ({
    id: nodeIds?.[node] ?? String(node),
    ...(ranges && { type: ranges[typeOfNode(ranges, node)].name }),
    degree: degrees[node],
    ...supervisionOf(data, node),
  }));
}

function firstGraphs(data: Dataset): PreviewRow[] {
  const { graph, graphIds } = data;
  if (!("graphs" in graph)) return [];
  const sizes = countsOfFirst(graph.graphOfNode);
  return firstOf(graph.graphs).map((item) => ({
    id: graphIds?.[item] ?? String(item),
    nodes: sizes[item],
    ...supervisionOf(data, item),
  }));
}

function firstUsers({ userIds, itemIds, start, items }: InteractionLog): PreviewRow[] {
  return firstOf(userIds.length).map((user) => {
    const history = items.subarray(start[user], start[user + 1]);
    const oldest = Array.from(history.subarray(0, SHOWN), (item) => itemIds[item]);
    return { id: userIds[user], items: history.length, oldest: oldest.join(", ") };
  });
}
