import { fileError } from "../../files/file-error.js";
import { adjacencyList } from "../edge-tables/adjacency-list.js";
import { adjacencyMatrix } from "../edge-tables/adjacency-matrix.js";
import { metis } from "../edge-tables/metis.js";
import { matlab } from "../matrices/matlab.js";
import { gexf } from "../networks/gexf.js";
import { ogb } from "../networks/ogb.js";
import { pajek } from "../networks/pajek.js";
import { refuseForeign } from "../sources/foreign-formats.js";
import { arrays } from "../matrices/arrays.js";
import { bareEdgeList, edgeTable } from "./edge-list.js";
import type { Folder } from "./folder.js";
import type { Format } from "./format.js";
import { geomGcn } from "./geom-gcn.js";
import { gml } from "./gml.js";
import { graphml } from "./graphml.js";
import { idx } from "./idx.js";
import { imageTable } from "./image-table.js";
import { interactions } from "./interactions.js";
import { linqs } from "./linqs.js";
import { matrixMarket } from "../matrices/matrix-market.js";
import { networkxPickle } from "./networkx-pickle.js";
import { nodeLink } from "../json-graphs/node-link.js";
import { planetoid } from "./planetoid.js";
import { smiles } from "./smiles.js";
import { tu } from "./tu.js";

/** These spread a data set over files with fixed names, some of which other formats would claim. */
export const FOLDER_FORMATS: readonly Format[] = [planetoid, geomGcn, tu, linqs, idx, ogb];

/** The first to claim a file wins, so the least demanding come last. */
const FORMATS: readonly Format[] = [
  ...FOLDER_FORMATS,
  edgeTable,
  arrays,
  graphml,
  gml,
  gexf,
  matrixMarket,
  nodeLink,
  networkxPickle,
  smiles,
  metis,
  adjacencyMatrix,
  adjacencyList,
  interactions,
  imageTable,
  bareEdgeList,
  // Release 1.0 passed over these in a folder, and read the edge list beside them.
  pajek,
  matlab,
];

export function detectFormat(path: string, folder: Folder): { format: Format; key: string } {
  const asked = folder.options.format;
  const formats = FORMATS.filter(({ name }) => asked === undefined || name === asked);
  for (const skipsUnrelated of folder.chosen ? [false] : [true, false]) {
    for (const format of formats) {
      const key = findDataset(format, folder, skipsUnrelated && !FOLDER_FORMATS.includes(format));
      if (key !== undefined) return { format, key };
    }
  }
  const [only, ...others] = folder.candidates;
  if (asked && only && others.length === 0) return { format: formats.at(-1)!, key: only };

  const syntax = only && others.length === 0 && folder.syntax(only);
  if (typeof syntax === "object")
    throw refuseForeign(folder.chosen ? path : folder.pathOf(only), syntax);
  const cause = "no data set in a known format is there";
  const known = formats.map((format) => format.description).join("; ");
  throw fileError(path, cause, `Pass one of: ${known}`);
}

function findDataset(format: Format, folder: Folder, skipsUnrelated: boolean): string | undefined {
  const fileOfKey = new Map<string, string>();
  for (const file of folder.candidates) {
    if (skipsUnrelated && folder.seemsUnrelated(file)) continue;
    const key = format.claim(folder, file);
    if (key !== undefined) fileOfKey.set(key, file);
  }
  const keys = [...fileOfKey.keys()];
  if (keys.length <= 1) return keys[0];
  const [example] = fileOfKey.values();
  throw fileError(
    folder.path,
    `it holds several data sets (${keys.join(", ")})`,
    `Pass a file of the one you want, such as ${folder.pathOf(example)}`,
  );
}
