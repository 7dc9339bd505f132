// Which cells to refine, given an error indicator η for each: Kůs and Šístek (2017), §4.3.
import { checkChoice, checkCount, checkFinite, checkKeys, checkRange, invalidInput } from "../checks.js";
import { SolverError } from "../errors.js";
import { sequence } from "../linear/lists.js";

export type Marking =
  /** The cells whose indicator exceeds `threshold` times the largest; 0.5 by default. */
  | { name: "maximum"; threshold?: number }
  /** The `fraction` of the cells with the largest indicators, 0.15 by default, and any that tie with the last. */
  | { name: "fraction"; fraction?: number }
  /** The fewest of `bins` equal bins, 100 by default, that hold `fraction` of the cells, taken from the top. */
  | { name: "histogram"; fraction?: number; bins?: number };

const KEYS = { maximum: ["threshold"], fraction: ["fraction"], histogram: ["fraction", "bins"] };
const MOST_BINS = 1e6;

export function checkMarking(given: Marking | Marking["name"] = "fraction"): Required<Marking> {
  const marking = (typeof given === "object" && given !== null ? given : { name: given }) as Marking;
  const name = checkChoice("marking", marking.name, Object.keys(KEYS) as Marking["name"][]);
  checkKeys(`The marking "${name}"`, marking, ["name", ...KEYS[name]], "invalidOption");
  if (marking.name === "maximum")
    return { name: "maximum", threshold: checkRange("threshold", marking.threshold ?? 0.5, 0, 1) };
  const fraction = checkRange("fraction", marking.fraction ?? 0.15, 0, 1);
  if (marking.name === "fraction") return { name: "fraction", fraction };
  const bins = checkCount("bins", marking.bins ?? 100, 1, "invalidOption");
  if (bins > MOST_BINS) throw new SolverError("invalidOption", `bins must be at most ${MOST_BINS}, but is ${bins}.`);
  return { name: "histogram", fraction, bins };
}

function testOf(marking: Required<Marking>, indicators: Float64Array, largest: number): (eta: number) => boolean {
  if (marking.name === "maximum") return (eta) => eta > marking.threshold * largest;
  const wanted = Math.ceil(marking.fraction * indicators.length);
  if (marking.name === "fraction") {
    const least = indicators.slice().sort()[indicators.length - wanted];
    return (eta) => eta >= least;
  }
  // The paper's threshold, the upper end of the last bin taken, would drop that bin.
  const binOf = (eta: number): number => Math.ceil((eta / largest) * marking.bins);
  const counts = new Int32Array(marking.bins + 1);
  for (const eta of indicators) counts[binOf(eta)]++;
  let last = marking.bins;
  for (let taken = counts[last]; taken < wanted;) taken += counts[--last];
  return (eta) => binOf(eta) >= last;
}

/** The cells to refine, ascending. A cell whose indicator is 0 is never among them. */
export function markCells(indicators: ArrayLike<number>, marking?: Marking | Marking["name"]): Int32Array {
  const rule = checkMarking(marking);
  const values = checkFinite("indicators", indicators);
  const negative = values.findIndex((eta) => eta < 0);
  if (negative >= 0) throw invalidInput(`indicators[${negative}] is ${values[negative]}, but must not be negative.`);
  const largest = values.reduce((most, eta) => Math.max(most, eta), 0);
  if (largest === 0) return new Int32Array(0);
  const isLarge = testOf(rule, values, largest);
  return sequence(values.length).filter((cell) => values[cell] > 0 && isLarge(values[cell]));
}
