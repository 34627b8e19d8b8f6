export { type Responses, spectralFilters } from "../nn/chebyshev.js";
export { bandPassBank, type FilterBank, framelets, splineBank } from "../nn/framelets.js";
