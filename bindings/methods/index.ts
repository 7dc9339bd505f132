export { type BandPattern, probe, type ProbePattern, type VertexPattern } from "./probing/probe.js";
export { circulantProduct, fourierTransform, type SineOptions, sineTransform } from "./transforms/arrays.js";
