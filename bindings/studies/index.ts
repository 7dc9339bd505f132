import { kusSistek2017 } from "./kus-sistek-2017.js";
import type { Study } from "./study.js";

/** Every paper that `substruct reproduce` knows, in the order of its output. */
export const STUDIES: readonly Study[] = [kusSistek2017];
