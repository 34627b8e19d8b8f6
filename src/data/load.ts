import { basename, dirname, join } from "node:path";
import { assembleDataset } from "./assemble.js";
import type { Dataset } from "./dataset.js";
import { isFolder, listFiles } from "./files/disk.js";
import { fileError, invalid } from "./files/file-error.js";
import type { Folder, Format } from "./formats/format.js";
import { geomGcn } from "./formats/geom-gcn.js";
import { npz } from "./formats/npz.js";
import { planetoid } from "./formats/planetoid.js";
import { tu } from "./formats/tu.js";

/** The first to claim a file wins. npz is last because other formats keep their splits in it. */
const FORMATS: readonly Format[] = [planetoid, geomGcn, tu, npz];

/** Reads the data set in a folder, or the one that a file belongs to. Needs Node. */
export async function loadDataset(path: string): Promise<Dataset> {
  const wholeFolder = isFolder(path);
  const folderPath = wholeFolder ? path : dirname(path);
  const folder = { path: folderPath, files: listFiles(folderPath) };
  const candidates = wholeFolder ? folder.files : [basename(path)];

  for (const format of FORMATS) {
    const key = findDataset(format, folder, candidates);
    if (key === undefined) continue;
    const stored = await format.read(folder, key);
    if (stored.nodes === 0) throw invalid(path, "the graph has no nodes");
    return assembleDataset(stored);
  }
  const known = FORMATS.map((format) => format.description).join("; ");
  throw fileError(path, "no data set in a known format is there", `Pass one of: ${known}`);
}

function findDataset(
  format: Format,
  folder: Folder,
  candidates: readonly string[],
): string | undefined {
  const fileOfKey = new Map<string, string>();
  for (const file of candidates) {
    const key = format.claim(folder, file);
    if (key !== undefined) fileOfKey.set(key, file);
  }
  const keys = [...fileOfKey.keys()];
  if (keys.length <= 1) return keys[0];
  const [example] = fileOfKey.values();
  throw fileError(
    folder.path,
    `it holds several data sets (${keys.join(", ")})`,
    `Pass a file of the one you want, such as ${join(folder.path, example)}`,
  );
}
