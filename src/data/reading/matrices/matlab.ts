import { readMatlab } from "../../files/matlab-file.js";
import { stemOf } from "../formats/folder.js";
import type { Format } from "../formats/format.js";
import { readNamedArrays } from "./named-arrays.js";

export const matlab: Format = {
  name: "matlab",
  description: "a MATLAB file with an adjacency matrix",
  claim: (folder, file) => (folder.syntax(file) === "matlab" ? file : undefined),
  read(folder, file) {
    const path = folder.pathOf(file);
    const origin = { path, name: stemOf(file), format: "matlab" };
    return readNamedArrays(origin, readMatlab(path), folder.options);
  },
};
