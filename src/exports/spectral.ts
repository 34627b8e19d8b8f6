export { type Responses, spectralFilters } from "../nn/chebyshev.js";
export { bandPassBank, type FilterBank, framelets, splineBank } from "../nn/framelets.js";
export { hookedMessages, type MessageHook, type Messages } from "../nn/messages.js";
export { withMessageHook } from "../nn/messages.js";
export { type NeighbourhoodOptions, neighbourhoods } from "../data/neighbourhoods.js";
export {
  type GraphBackbone,
  type GraphBackboneOptions,
  graphBackbone,
} from "../train/graph-backbone.js";
