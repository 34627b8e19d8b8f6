export { linearReadout, type Readout, type ReadoutOptions } from "../train/readout.js";
