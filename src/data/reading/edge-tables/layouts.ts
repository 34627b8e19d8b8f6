// What the readers of the different layouts of edges share.
import { guessesAsRelease1, type LoadOptions, NO_COLUMN } from "../load-options.js";

const WEIGHT_IN_DICT = /['"]weight['"]\s*:\s*(?:np\.\w+\()?([^,})]+)/;

/** An option that names a column says that each row is one edge or one event. */
export function leavesLayoutOpen(options: LoadOptions): boolean {
  const { sourceColumn, targetColumn, weightColumn, relationColumn, timeColumn } = options;
  const named = [sourceColumn, targetColumn, weightColumn, relationColumn, timeColumn];
  return !guessesAsRelease1(options) && named.every((name) => !name || name === NO_COLUMN);
}

/** networkx's write_edgelist gives `a b {'weight': 2}`. */
export const weightIn = (cell: string): string =>
  cell[0] === "{" ? (WEIGHT_IN_DICT.exec(cell)?.[1].trim() ?? "") : cell;
