// How large the coarse grid should be, when one solver serves both it and the subdomains.
// Shao, UCLA CAM Report 93-38, Chapter 3.
import { checkChoice, checkCount, checkKeys, checkRange } from "../checks.js";

export interface CostModel {
  /** n = 1/h, along one side. */
  cells: number;
  dimension: number;
  /** The solver's work on m cells a side: α for m^α, or a function such as m ↦ m³ + iterations·m² log m. */
  work: number | ((cells: number) => number);
  /** `serial` by default. Otherwise each subdomain has a processor, and the coarse solve follows theirs or runs beside them. */
  schedule?: "serial" | "coarseAfter" | "coarseBeside";
}

export interface CoarseGrid {
  /** 1/H, from 1 to n and not rounded. */
  cells: number;
  /** The time there, in the units of the work. */
  cost: number;
}

/** Each keeps two thirds of the interval. */
const SEARCH_STEPS = 100;

/** The cheapest coarse grid. In series and for α > d, that is 1/H = ((α − d) nᵅ / α)^(1/(2α − d)). */
export function bestCoarseGrid(model: CostModel): CoarseGrid {
  checkKeys("The cost model", model, ["cells", "dimension", "work", "schedule"]);
  const { cells, dimension, work, schedule = "serial" } = model;
  checkCount("cells", cells, 1);
  checkCount("dimension", dimension, 1);
  checkChoice("schedule", schedule, ["serial", "coarseAfter", "coarseBeside"], "invalidInput");
  if (typeof work !== "function") checkRange("work", work, 0, Infinity, "invalidInput");
  const solve = (m: number): number =>
    checkRange(
      `The work on ${m} cells`,
      typeof work === "function" ? work(m) : m ** work,
      -Infinity,
      Infinity,
      "invalidInput",
    );
  const cost = (coarse: number): number => {
    const local = solve(cells / coarse) * (schedule === "serial" ? coarse ** dimension : 1);
    return schedule === "coarseBeside" ? Math.max(local, solve(coarse)) : local + solve(coarse);
  };
  // Sums of powers are convex in log H. Where rounding hides the slope, the smaller grid wins.
  let [low, high] = [0, Math.log(cells)];
  for (let step = 0; step < SEARCH_STEPS; step++) {
    const [left, right] = [(2 * low + high) / 3, (low + 2 * high) / 3];
    if (cost(Math.exp(left)) <= cost(Math.exp(right)) * (1 + 16 * Number.EPSILON)) high = right;
    else low = left;
  }
  return { cells: Math.exp(low), cost: cost(Math.exp(low)) };
}
