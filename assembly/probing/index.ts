export { colourColumns, keepSmallerEntries, readProbes, readSymmetricProbes } from "./extract";
