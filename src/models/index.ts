export { bgrl } from "./bgrl.js";
export { dgi } from "./dgi.js";
export { gcn } from "./gcn.js";
export { grace } from "./grace.js";
