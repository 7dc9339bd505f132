import { badiaMartinPrincipe2013 } from "./badia-martin-principe-2013.js";
import { deroeckLetallec1991 } from "./deroeck-letallec-1991.js";
import { kusSistek2017 } from "./kus-sistek-2017.js";
import { letallecDeroeckVidrascu1991 } from "./letallec-deroeck-vidrascu-1991.js";
import { letallecMandelVidrascu1995 } from "./letallec-mandel-vidrascu-1995.js";
import { mandelBrezina1996 } from "./mandel-brezina-1996.js";
import type { Study } from "./study.js";

/** Every paper that `substruct reproduce` knows, in the order of its output. */
export const STUDIES: readonly Study[] = [
  letallecDeroeckVidrascu1991,
  deroeckLetallec1991,
  letallecMandelVidrascu1995,
  mandelBrezina1996,
  badiaMartinPrincipe2013,
  kusSistek2017,
];
