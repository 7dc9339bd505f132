import { bramblePasciakSchatz1988 } from "./bramble-pasciak-schatz-1988.js";
import { bramblePasciakVassilev1998 } from "./bramble-pasciak-vassilev-1998.js";
import { chanMathew1991 } from "./chan-mathew-1991.js";
import { chanResasco1988 } from "./chan-resasco-1988.js";
import { kusSistek2017 } from "./kus-sistek-2017.js";
import { shao1993 } from "./shao-1993/index.js";
import type { Study } from "./study.js";

/** Every paper that `substruct reproduce` knows, in the order of its output. */
export const STUDIES: readonly Study[] = [
  chanResasco1988,
  bramblePasciakSchatz1988,
  chanMathew1991,
  shao1993,
  bramblePasciakVassilev1998,
  kusSistek2017,
];
