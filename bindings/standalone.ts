// The one-file build for a script tag, whose exports are on the global `substruct`.
export * from "./index.js";
export * from "./fem/index.js";
export * from "./io/index.js";
