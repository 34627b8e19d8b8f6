// The files of Sen et al. (2008): a line of NAME.content is an id, the features and a class.
import type { Column } from "../columns/column.js";
import { invalid } from "../../files/file-error.js";
import type { StoredData } from "../stored-data.js";
import { Table } from "../text/table.js";
import { readEdgeList } from "./edge-list.js";
import type { Folder } from "./folder.js";
import { type Format, requireFiles } from "./format.js";
import { joinRows } from "./join-rows.js";

const FILE_NAME = /^(.+)\.(content|cites)(?:\.gz)?$/i;

export const linqs: Format = {
  name: "linqs",
  description: "a LINQS folder (NAME.content, NAME.cites)",
  claim: (_, file) => FILE_NAME.exec(file)?.[1],
  read: readLinqs,
};

function readLinqs(folder: Folder, name: string): StoredData {
  const [content, cites] = ["content", "cites"].map((part) => {
    const isPart = (file: string) => {
      const [, stem, extension] = FILE_NAME.exec(file) ?? [];
      return stem === name && extension.toLowerCase() === part;
    };
    return folder.files.find(isPart) ?? `${name}.${part}`;
  });
  requireFiles(folder, "LINQS", [content, cites]);
  const options = { ...folder.options, header: folder.options.header ?? "no" };
  const graph = readEdgeList(folder.pathOf(cites), name, { ...options, bipartite: false });

  const path = folder.pathOf(content);
  const notes = [...graph.notes];
  const [ids, ...columns] = Table.open(path, options, notes).columns();
  const classes = columns.pop();
  if (!classes) throw invalid(path, "its lines need an id, the features and a class");
  const short = classes.cells.indexOf("");
  if (short >= 0) throw invalid(classes.placeOf(short), "it is shorter than other lines");
  const label: Column = { ...classes, name: "class", role: "label" };
  const rows = { path, ids: ids.cells, columns: [...columns, label], placeOf: ids.placeOf };
  return joinRows({ ...graph, format: "linqs", notes }, rows, { setsOrder: true });
}
