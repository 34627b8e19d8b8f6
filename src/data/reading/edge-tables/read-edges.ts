// Reads a table with one edge on each row.
import type { EdgeList } from "../../core/edges.js";
import { fileError, invalid, quote } from "../../files/file-error.js";
import { isMissing, isNumber, isSpreadsheetError } from "../columns/numbers.js";
import { EdgeCollector } from "../edge-collector.js";
import { findLookalikes, mergeSpellings } from "../id-spellings.js";
import { guessesAsRelease1, type LoadOptions } from "../load-options.js";
import { NodeIndex } from "../node-index.js";
import type { Remarks } from "../remarks.js";
import type { StoredData } from "../stored-data.js";
import { Table } from "../text/table.js";
import { addDeclared, declaredNodes, withoutLoneCounts } from "./count-line.js";
import { EdgeAttributes } from "./edge-attributes.js";
import { type EdgeColumns, findEdgeColumns, rolesOf } from "./edge-columns.js";
import { findIdSpaces, type IdGraph } from "./id-spaces.js";
import { weightIn } from "./layouts.js";
import { type EndTypes, hasIdOfTwoTypes, numberNodes, typesBySide } from "./number-nodes.js";
import { isNumeric, profileOf } from "./profiles.js";

const IDS_AT_ONCE = 512;

interface Pass extends IdGraph, Remarks {
  readonly table: Table;
  readonly columns: EdgeColumns;
  readonly attributes: EdgeAttributes;
}

/** `notes` is the list that the table was opened with. */
export function readEdges(
  table: Table,
  name: string,
  options: LoadOptions,
  notes: string[],
): StoredData {
  const remarks: Remarks = { notes, warnings: [] };
  const guesses = !guessesAsRelease1(options);
  const pass = guesses ? readBelowTop(table, options, remarks) : readRows(table, options);
  if (mayBeHeader(pass.table, options)) checkFirstRow(pass.table, pass.edges);
  notes.push(...pass.notes);
  remarks.warnings.push(...pass.warnings);

  const { edges, attributes, columns } = pass;
  const ends = [edges.source, edges.target];
  const ids = guesses ? mergeSpellings(table.path, pass.ids, ends, remarks) : pass.ids;
  const types =
    guesses || options.bipartite ? typesOf({ ...pass, ids }, options, remarks) : undefined;
  const relations = attributes.edgeTypes();
  const isAsked = options.relationColumn ?? options.featureSchema?.types;
  const edgeTypes = relations && (relations.names.length > 1 || isAsked) ? relations : undefined;
  const lookalikes = edgeTypes && findLookalikes(table.path, edgeTypes.names);
  if (lookalikes) {
    const pair = `In ${table.path}, the relations ${lookalikes.map(quote).join(" and ")}`;
    remarks.warnings.push(`${pair} look alike. If they are one, write them alike.`);
  }
  const features = attributes.featureColumns(notes);
  const endTypes = types?.names === attributes.endTypes()?.names ? columns.endTypes : [];
  const used = { ...columns, endTypes, features: [...features.keys()] };
  return {
    name,
    format: "edge-list",
    ...numberNodes({ ids, edges }, types),
    edges,
    edgeTypes,
    edgeColumns: features.size > 0 ? [...features.values()] : undefined,
    columnRoles: rolesOf(pass.table, used, notes),
    splits: [],
    ...remarks,
  };
}

function typesOf(pass: Pass, options: LoadOptions, remarks: Remarks): EndTypes | undefined {
  const { table, columns, attributes } = pass;
  const { bipartite, nodes, features, labels, featureSchema, types } = options;
  const stated = bipartite === undefined ? attributes.endTypes() : undefined;
  const isWanted = types ?? featureSchema?.types?.nodes[0];
  if (stated && isWanted) return stated;
  if (stated && hasIdOfTwoTypes(pass, stated)) {
    if (!(featureSchema ?? nodes ?? features ?? labels)) return stated;
    remarks.warnings.push(
      `In ${table.path}, some ids have two types, but each was read as one node. Give the files ` +
        "of nodes as TYPE=FILE to keep them apart, or else --no-bipartite.",
    );
  }
  const names = findIdSpaces(table, columns, pass, options, remarks);
  return names && typesBySide(names);
}

/** What the first row is may show only once all are read, and then they are read again. */
function readBelowTop(whole: Table, options: LoadOptions, remarks: Remarks): Pass {
  const isTold = options.skipLines !== undefined;
  const table = isTold ? whole : withoutLoneCounts(whole, remarks);
  const pass = readRows(table, options);
  const { source, target } = pass.columns;
  const isId = (end: number) => pass.ids.includes(table.names[end]);
  if (table.headerOrigin === "guess" && (isId(source) || isId(target))) {
    return readRows(new Table(table.source, { ...options, header: "no" }, remarks.notes), options);
  }
  const nodes = isTold || table !== whole ? undefined : declaredNodes(table, pass, remarks);
  if (nodes === undefined) return pass;
  const counted = readRows(
    table.where((_, line) => line > table.sample[0].line),
    options,
  );
  addDeclared(counted.ids, nodes);
  return counted;
}

function readRows(table: Table, options: LoadOptions): Pass {
  const remarks: Remarks = { notes: [], warnings: [] };
  const columns = findEdgeColumns(table, options, remarks);
  const { source, target, weight, listsNodes } = columns;
  const [index, attributes] = [new NodeIndex(table.path), new EdgeAttributes(table, columns)];
  let currentLine = 0;
  const place = () => table.placeOf(currentLine);
  const [lacksSource, lacksTarget] = [source, target].map((end) =>
    gapTest(table, end, columns, options),
  );
  const checked = (id: string) => {
    if (id[0] !== "#" || !isSpreadsheetError(id)) return id;
    throw invalid(place(), `${quote(id)} is a spreadsheet's error, not a node id`);
  };

  const collector = new EdgeCollector(table.numbers, place);
  let waiting: string[] = [];
  const numberEnds = () => {
    const ends = index.addAll(waiting);
    for (let k = 0; k < ends.length; k += 2) collector.addEnds(ends[k], ends[k + 1]);
    waiting = [];
  };
  table.forEachRow((cells, line) => {
    currentLine = line;
    const from = checked(cells[source]);
    const to = checked(cells[target]);
    if (lacksSource(from) || lacksTarget(to)) {
      if (!listsNodes || (lacksSource(from) && lacksTarget(to))) {
        throw invalid(place(), "one end of the edge is missing");
      }
      numberEnds();
      index.add(lacksSource(from) ? to : from);
      return;
    }
    if (waiting.push(from, to) === IDS_AT_ONCE) numberEnds();
    collector.addWeight(weight < 0 ? "" : weightIn(cells[weight]));
    attributes.add(cells, line);
  });
  numberEnds();
  const edges = collector.build(remarks.notes);
  return { table, columns, attributes, ids: index.ids, edges, ...remarks };
}

/** Among names, NA may be one of them. Among numbers, and for a node's parent, it is a gap. */
function gapTest(table: Table, end: number, { listsNodes }: EdgeColumns, options: LoadOptions) {
  const column = profileOf(table, end);
  const isGap = isNumeric(column) || (listsNodes && column.hasGaps);
  return isGap && !guessesAsRelease1(options) ? isMissing : (id: string) => id === "";
}

const mayBeHeader = ({ hasHeader, sample }: Table, { header }: LoadOptions) =>
  !hasHeader &&
  header === undefined &&
  !sample[0].cells.some((cell) => isNumber(cell) || cell[0] === "{");

/** Words that no other edge mentions are as likely to be names of columns as ids of nodes. */
function checkFirstRow(table: Table, { source, target }: EdgeList): void {
  const [{ cells, line }] = table.sample;
  const recurs = (node: number) => source.includes(node, 1) || target.includes(node, 1);
  if (source.length <= 1 || recurs(source[0]) || recurs(target[0])) return;
  const others = table.sample.slice(1);
  if (cells.some((cell, at) => cell && others.some((row) => row.cells[at] === cell))) return;
  throw fileError(
    table.placeOf(line),
    `${quote(cells.join(", "))} could be a header or an edge`,
    "Say which with --header yes or --header no",
  );
}
