/** People share a report, and a path tells of their machine. */
import { existsSync } from "node:fs";

/** Where an absolute path may begin: not inside a word, a ratio such as 10/10/80, or a web address. */
const START =
  /(?<![\p{L}\p{N}_.~%)\]/\\<-])(?:file:\/\/\/|[A-Za-z]:[\\/]|\\\\|(?:\.\.\/)+|\/(?!\/))/u;
const FOLDERS_WITHOUT_SPACES = /^(?:[^\s"\\/]*[\\/])+/;
const LONGEST_PATH = 4096;

/** The length of the folders that start a text. Only the disk can tell whether a space ends them. */
function foldersLength(text: string): number {
  const ends = [...text.slice(0, LONGEST_PATH).matchAll(/[\\/]/g)].map(({ index }) => index + 1);
  const known = ends.findLast((end) => existsSync(text.slice(0, end))) ?? 0;
  return known + (FOLDERS_WITHOUT_SPACES.exec(text.slice(known))?.[0].length ?? 0);
}

/** Cuts each absolute path in a text down to its last name. */
export function withoutPaths(text: string): string {
  let [kept, rest] = ["", text];
  for (let found; (found = START.exec(rest));) {
    const path = rest.slice(found.index).replace(/^file:\/\//, "");
    const length = foldersLength(path);
    const isSlashAlone = length === 1 && !/^\/[\p{L}\p{N}_.]/u.test(path);
    kept += rest.slice(0, found.index) + (isSlashAlone ? "/" : "");
    const [name] = /^[^\s"]*/.exec(path.slice(length))!;
    kept += name || (length > 1 ? "a folder" : "");
    rest = path.slice(length + name.length);
  }
  return kept + rest;
}
