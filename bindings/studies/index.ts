import { badiaMartinPrincipe2013 } from "./badia-martin-principe-2013.js";
import { bramblePasciakSchatz1988 } from "./bramble-pasciak-schatz-1988.js";
import { bramblePasciakVassilev1998 } from "./bramble-pasciak-vassilev-1998.js";
import { chanMathew1991 } from "./chan-mathew-1991.js";
import { chanResasco1988 } from "./chan-resasco-1988.js";
import { changChien2003 } from "./chang-chien-2003.js";
import { deroeckLetallec1991 } from "./deroeck-letallec-1991.js";
import { diosadyDarmofal2012 } from "./diosady-darmofal-2012.js";
import { hanekSistekBurda2020 } from "./hanek-sistek-burda-2020.js";
import { huHuVertexRelated } from "./hu-hu-vertex-related.js";
import { kusSistek2017 } from "./kus-sistek-2017.js";
import { letallecDeroeckVidrascu1991 } from "./letallec-deroeck-vidrascu-1991.js";
import { letallecMandelVidrascu1995 } from "./letallec-mandel-vidrascu-1995.js";
import { mandelBrezina1996 } from "./mandel-brezina-1996.js";
import { shao1993 } from "./shao-1993/index.js";
import { sousedik2013 } from "./sousedik-2013.js";
import type { Study } from "./study.js";

/** Every paper that `substruct reproduce` knows, in the order of its output. */
export const STUDIES: readonly Study[] = [
  bramblePasciakSchatz1988,
  chanResasco1988,
  chanMathew1991,
  deroeckLetallec1991,
  letallecDeroeckVidrascu1991,
  shao1993,
  letallecMandelVidrascu1995,
  mandelBrezina1996,
  bramblePasciakVassilev1998,
  changChien2003,
  diosadyDarmofal2012,
  badiaMartinPrincipe2013,
  sousedik2013,
  kusSistek2017,
  hanekSistekBurda2020,
  huHuVertexRelated,
];
