import { bramblePasciakSchatz1988 } from "./bramble-pasciak-schatz-1988.js";
import { bramblePasciakVassilev1998 } from "./bramble-pasciak-vassilev-1998.js";
import { chanMathew1991 } from "./chan-mathew-1991.js";
import { chanResasco1988 } from "./chan-resasco-1988.js";
import { changChien2003 } from "./chang-chien-2003.js";
import { huHuVertexRelated } from "./hu-hu-vertex-related.js";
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
  changChien2003,
  kusSistek2017,
  huHuVertexRelated,
];
