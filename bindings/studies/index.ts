import { bramblePasciakSchatz1988 } from "./bramble-pasciak-schatz-1988.js";
import { bramblePasciakVassilev1998 } from "./bramble-pasciak-vassilev-1998.js";
import { chanMathew1991 } from "./chan-mathew-1991.js";
import { chanResasco1988 } from "./chan-resasco-1988.js";
import { diosadyDarmofal2012 } from "./diosady-darmofal-2012.js";
import { hanekSistekBurda2020 } from "./hanek-sistek-burda-2020.js";
import { kusSistek2017 } from "./kus-sistek-2017.js";
import { shao1993 } from "./shao-1993/index.js";
import { sousedik2013 } from "./sousedik-2013.js";
import type { Study } from "./study.js";

/** Every paper that `substruct reproduce` knows, in the order of its output. */
export const STUDIES: readonly Study[] = [bramblePasciakSchatz1988, chanResasco1988, chanMathew1991, shao1993, bramblePasciakVassilev1998, diosadyDarmofal2012, sousedik2013, kusSistek2017, hanekSistekBurda2020];
