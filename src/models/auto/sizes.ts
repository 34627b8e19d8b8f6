/** What `graphStructure` takes of auto's steps and of its width. */
export { MOST_ROLES } from "../../nn/structure/roles.js";
export { REGROUPINGS } from "../../nn/structure/structure.js";
