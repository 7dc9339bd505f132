// Chebyshev iteration on the interface, for five-point problems in 4 × 4 subdomains of the unit square.
import { differenceSystem } from "../fem/index.js";
import type { ElementSystem, SubstructuringOptions } from "../index.js";
import { noise } from "../linear/vectors.js";
import { decompose } from "../methods/index.js";
import { checkerboard, energyErrors, run, withMethod } from "./convergence.js";
import { numbersOf, Rows } from "./rows.js";
import type { Row, Study } from "./study.js";

/** Figure 5.2. */
const JUMPS = checkerboard([
  [300, 1e-4, 31400, 5],
  [0.05, 8, 0.07, 2700],
  [1e6, 0.1, 200, 9],
  [1, 6000, 4, 140000],
]);

interface Case {
  cells: number;
  degree: number;
  jumps?: boolean;
  inner?: "identity";
}

interface Figures {
  /** λ₀ and λ₁, the ends of the spectrum of Q̃⁻¹Q. */
  ends: number[];
  /** K_b, their ratio. */
  inner: number;
  /** K, the condition number of the whole preconditioned system. */
  outer: number;
  steps: number;
  errors: number[];
  /** The mean reduction of the error in each of the steps. */
  rate: number;
}

const REDUCTION = 1e-4;
const [INNER, OUTER, STEPS, RATE] = ["inner condition number", "condition number", "iterations", "observed reduction"];

const ESTIMATES =
  "The paper does not define its inner preconditioner, and its eigenvalues are estimates from a few steps, " +
  "which lie below the true ones.";
const RANDOM = "The solution is random, and ours is not the paper's.";

function problemOf({
  cells,
  jumps,
  ...settings
}: Case): [ElementSystem, SubstructuringOptions & { name: "chebyshev" }] {
  const system = differenceSystem({ dimension: 2, cells, parts: 4, coefficient: jumps ? JUMPS : undefined });
  return [system, { name: "chebyshev", ...settings }];
}

async function measure(setting: Case): Promise<Figures> {
  const [system, method] = problemOf(setting);
  const parts = await decompose(system);
  const { smallest, largest } = (await parts.preconditioner(method).finally(parts.dispose)).polynomial!;
  return withMethod(system, method, async (pair) => {
    const errors = await energyErrors(pair, 1e-8);
    const outer = (await run(pair, 1e-13)).conditionEstimate!;
    const steps = errors.findIndex((error) => error <= REDUCTION);
    const rate = errors[steps] ** (1 / steps);
    return { ends: [smallest, largest], inner: largest / smallest, outer, errors, steps, rate };
  });
}

/** 1/h and the degree; then K_b, K, ρ and the iterations, without jumps and with them. */
const REFINEMENT = numbersOf(`
    8 2  1.8 2.3 .21 6  1.9 2.3 .21 6
   16 2  2.6 3.0 .27 7  2.7 3.1 .27 6
   32 2  3.6 3.7 .32 7  3.9 3.8 .32 6
   64 3  5.0 3.2 .28 6  5.0 3.4 .29 6
  128 3  6.2 3.5 .30 6  6.4 3.8 .32 6
`);

async function* refinement(): AsyncGenerator<Row> {
  for (const [cells, degree, ...printed] of REFINEMENT) {
    const results: Figures[] = [];
    for (const jumps of [false, true]) {
      const [inner, outer, bound, steps] = printed.slice(jumps ? 4 : 0);
      const ours = await measure({ cells, degree, jumps });
      results.push(ours);
      const rows = new Rows(jumps ? "Table 5.4" : "Table 5.2", `h = 1/${cells}, degree ${degree}`);
      yield rows.printed(INNER, inner, ours.inner).between(0.9 * inner, 1.45 * inner, ESTIMATES);
      yield rows.printed(OUTER, outer, ours.outer).between(0.9 * outer, 1.45 * outer, ESTIMATES);
      yield rows.printed("ρ = (√K − 1)/(√K + 1)", bound, 1 - 2 / (Math.sqrt(ours.outer) + 1)).orDiffers(ESTIMATES);
      yield rows.printed(STEPS, steps, ours.steps).near(2);
    }
    const rows = new Rows("Table 5.4", `h = 1/${cells}, with jumps over without`);
    const claim = "The paper claims that jumps make no difference.";
    yield rows.unprinted(INNER, results[1].inner / results[0].inner).equals(1, 0.1, claim);
    yield rows.unprinted(OUTER, results[1].outer / results[0].outer).equals(1, 0.1, claim);
  }
}

/** After each step: the error and its mean reduction, in the energy norm and in the maximum norm. */
const HISTORY = numbersOf(`
  1.7e-1 .17  7.8e-1 .78
  2.9e-2 .17  3.2e-1 .57
  1.5e-2 .24  1.5e-1 .54
  3.5e-3 .24  2.7e-2 .40
  8.0e-4 .24  7.7e-3 .38
  2.9e-4 .26  2.7e-3 .37
  8.9e-5 .26  1.3e-3 .39
  3.9e-5 .28  4.9e-4 .39
  7.9e-6 .27  6.1e-5 .34
  1.7e-6 .27  1.6e-5 .33
  5.6e-7 .27  7.0e-6 .34
`);

/** Before the first step and after each one, against the first. */
async function largestErrors(setting: Case, steps: number): Promise<number[]> {
  const [system, method] = problemOf(setting);
  const solution = noise(system.size);
  for (const unknown of Array.from(system.fixed!.unknowns)) solution[unknown] = 0;
  const distance = (x?: Float64Array): number => Math.max(...solution.map((u, i) => Math.abs(u - (x?.[i] ?? 0))));
  return withMethod(system, method, async (pair) => {
    const errors = [1];
    for (let step = 1; step <= steps; step++)
      errors.push(distance((await run(pair, 1e-13, step, solution)).x) / distance());
    return errors;
  });
}

async function* errorHistory(): AsyncGenerator<Row> {
  const setting = { cells: 32, degree: 2 };
  const { errors, ends } = await measure(setting);
  for (const [k, published] of [0.36, 1.3].entries())
    yield new Rows("Table 5.1", "h = 1/32").printed(["λ₀", "λ₁"][k], published, ends[k]).orDiffers(ESTIMATES);
  const norms = Object.entries({ energy: errors, maximum: await largestErrors(setting, HISTORY.length) });
  for (const [line, printed] of HISTORY.entries()) {
    const step = line + 1;
    for (const [k, [norm, ours]] of norms.entries()) {
      const [error, rate] = printed.slice(2 * k);
      const rows = new Rows("Table 5.1", `step ${step}, ${norm} norm`);
      yield rows.printed("error", error, ours[step]).between(error / 3, 3 * error, RANDOM);
      yield rows.printed("mean reduction", rate, ours[step] ** (1 / step)).orDiffers(RANDOM);
    }
  }
}

async function* degrees(): AsyncGenerator<Row> {
  const limit =
    "As the degree grows, K must tend to the condition number of Q against the Schur complement, whatever the " +
    "inner preconditioner. A separate computation of the exact eigenvalues of that pair gives 3.85, where the " +
    "paper levels off at 2.8. With our inner preconditioner it gives 5.35 at degree 1.";
  let cubic = NaN;
  for (const [degree, outer, rate, steps] of [
    [1, 7.5, 0.33, 9],
    [2, 3.7, 0.27, 7],
    [3, 2.8, 0.21, 6],
    [4, 2.9, 0.21, 6],
    [8, 2.8, 0.21, 6],
  ]) {
    const ours = await measure({ cells: 32, degree });
    const rows = new Rows("Table 5.3", `h = 1/32, degree ${degree}`);
    yield rows.printed(OUTER, outer, ours.outer).orDiffers(limit);
    yield rows.printed(RATE, rate, ours.rate).orDiffers(limit);
    yield rows.printed(STEPS, steps, ours.steps).near(2);
    if (degree === 3) cubic = ours.outer;
    if (degree > 3)
      yield rows
        .unprinted(`${OUTER} over that of degree 3`, ours.outer / cubic)
        .equals(1, 0.05, "The table is flat from degree 3 on.");
  }
}

async function* withoutInner(): AsyncGenerator<Row> {
  for (const [cells, inner, degree, outer, rate, steps] of [
    [8, 11.5, 4, 2.4, 0.21, 6],
    [16, 25, 5, 3.2, 0.25, 7],
    [32, 52, 8, 3.3, 0.31, 7],
    [64, 105, 11, 4.3, 0.31, 8],
  ]) {
    const ours = await measure({ cells, degree, inner: "identity" });
    const rows = new Rows("Table 5.7", `Laplacian, h = 1/${cells}, degree ${degree}`);
    yield rows.printed(INNER, inner, ours.inner).near(0.08 * inner);
    yield rows.printed(OUTER, outer, ours.outer).between(0.7 * outer, 1.3 * outer, ESTIMATES);
    yield rows.printed(RATE, rate, ours.rate).orDiffers(RANDOM);
    yield rows.printed(STEPS, steps, ours.steps).near(1);
  }
}

export const bramblePasciakSchatz1988: Study = {
  name: "bramble-pasciak-schatz-1988",
  citation:
    "J. H. Bramble, J. E. Pasciak and A. H. Schatz, The construction of preconditioners for elliptic " +
    "problems by substructuring, III, 1988",
  choices: [
    "The paper does not name the inner preconditioner of Tables 5.1 to 5.4. We take the edge-and-vertex form of " +
      "its Part I, and weight the vertex term by ½, which gives the printed λ₁ = 1.3.",
    "Table 5.7 is run on the Laplacian, which fits it. The text gives it the jumps of Example 2, with which the " +
      "inner condition number is above 10⁵.",
    "The degree of the polynomial is the printed one.",
  ],
  omitted: ["Tables 5.5 and 5.6, whose meshes and coefficients are only drawn."],
  async *rows(): AsyncGenerator<Row> {
    for (const table of [refinement, errorHistory, degrees, withoutInner]) yield* table();
  },
};
