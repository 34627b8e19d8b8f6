/** The linker sets these for each bundle, and drops the code that a bundle has no use for. */
export const updatesState: boolean = true;
export const hasOwnInputs: boolean = true;
export const isTiedToGraph: boolean = true;
export const needsOnlyEdges: boolean = true;
export const takesEdgeFeatures: boolean = true;
export const padsGraphs: boolean = true;
export const takesAdapterLimits: boolean = true;
export const callsHost: boolean = true;
