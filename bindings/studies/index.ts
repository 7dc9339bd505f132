import { diosadyDarmofal2012 } from "./diosady-darmofal-2012.js";
import { hanekSistekBurda2020 } from "./hanek-sistek-burda-2020.js";
import { kusSistek2017 } from "./kus-sistek-2017.js";
import { sousedik2013 } from "./sousedik-2013.js";
import type { Study } from "./study.js";

/** Every paper that `substruct reproduce` knows, in the order of its output. */
export const STUDIES: readonly Study[] = [kusSistek2017, hanekSistekBurda2020, sousedik2013, diosadyDarmofal2012];
