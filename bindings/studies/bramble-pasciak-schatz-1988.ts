// Chebyshev iteration on the interface, for five-point problems in 4 × 4 subdomains of the unit square.
import { differenceSystem } from "../fem/index.js";
import { decompose } from "../methods/index.js";
import { band, checkerboard, energyErrors, run, withMethod } from "./convergence.js";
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
  /** K_b, the condition number of Q̃⁻¹Q. */
  inner: number;
  /** K, that of the whole preconditioned system. */
  outer: number;
  steps: number;
  errors: number[];
}

const REDUCTION = 1e-4;
const [INNER, OUTER, STEPS] = ["inner condition number", "condition number", "iterations"];

async function measure({ cells, jumps, ...settings }: Case): Promise<Figures> {
  const system = differenceSystem({ dimension: 2, cells, parts: 4, coefficient: jumps ? JUMPS : undefined });
  const method = { name: "chebyshev", ...settings } as const;
  const parts = await decompose(system);
  const { smallest, largest } = (await parts.preconditioner(method).finally(parts.dispose)).polynomial!;
  return withMethod(system, method, async (pair) => {
    const errors = await energyErrors(pair, 1e-8);
    const outer = (await run(pair, 1e-13)).conditionEstimate!;
    return { inner: largest / smallest, outer, errors, steps: errors.findIndex((error) => error <= REDUCTION) };
  });
}

/** 1/h and the degree; then K_b, K and the iterations, without jumps and with them. */
const REFINEMENT = [
  [8, 2, [1.8, 2.3, 6], [1.9, 2.3, 6]],
  [16, 2, [2.6, 3.0, 7], [2.7, 3.1, 6]],
  [32, 2, [3.6, 3.7, 7], [3.9, 3.8, 6]],
  [64, 3, [5.0, 3.2, 6], [5.0, 3.4, 6]],
  [128, 3, [6.2, 3.5, 6], [6.4, 3.8, 6]],
] as const;

function conditionBand(published: number): ReturnType<typeof band> {
  const reason =
    "The paper does not define its inner preconditioner, and its eigenvalues are estimates from a few steps, which " +
    "lie below the true ones. The range is from 0.9 to 1.45 times the printed figure.";
  return band(published, 0.9 * published, 1.45 * published, reason);
}

async function* refinement(): AsyncGenerator<Row> {
  for (const [cells, degree, ...printed] of REFINEMENT) {
    const results: Figures[] = [];
    for (const [k, [inner, outer, steps]] of printed.entries()) {
      const ours = (results[k] = await measure({ cells, degree, jumps: k > 0 }));
      const common = { table: k > 0 ? "Table 5.4" : "Table 5.2", case: `h = 1/${cells}, degree ${degree}` };
      yield { ...common, quantity: INNER, ...conditionBand(inner), measured: ours.inner };
      yield { ...common, quantity: OUTER, ...conditionBand(outer), measured: ours.outer };
      yield { ...common, quantity: STEPS, published: steps, tolerance: 2, measured: ours.steps };
    }
    for (const [k, key] of (["inner", "outer"] as const).entries()) {
      yield {
        table: "Table 5.4",
        case: `h = 1/${cells}, with jumps over without`,
        quantity: [INNER, OUTER][k],
        ...band(printed[1][k] / printed[0][k], 0.9, 1.1, "The claim is that jumps make no difference."),
        measured: results[1][key] / results[0][key],
      };
    }
  }
}

async function* errorHistory(): AsyncGenerator<Row> {
  const { errors } = await measure({ cells: 32, degree: 2 });
  const printed = {
    1: 1.7e-1,
    2: 2.9e-2,
    3: 1.5e-2,
    4: 3.5e-3,
    5: 8.0e-4,
    6: 2.9e-4,
    7: 8.9e-5,
    9: 7.9e-6,
    11: 5.6e-7,
  };
  for (const [step, error] of Object.entries(printed)) {
    const [published, measured] = [error, errors[Number(step)]].map(Math.log10);
    yield {
      table: "Table 5.1",
      case: `step ${step}`,
      quantity: "log₁₀ of the energy error",
      published,
      tolerance: Math.log10(3),
      measured,
    };
  }
}

async function* degrees(): AsyncGenerator<Row> {
  let cubic = NaN;
  for (const [degree, outer, steps] of [
    [1, 7.5, 9],
    [2, 3.7, 7],
    [3, 2.8, 6],
    [4, 2.9, 6],
    [8, 2.8, 6],
  ]) {
    const ours = await measure({ cells: 32, degree });
    const common = { table: "Table 5.3", case: `h = 1/32, degree ${degree}` };
    yield { ...common, quantity: STEPS, published: steps, tolerance: 2, measured: ours.steps };
    if (degree === 3) cubic = ours.outer;
    // The figures have two digits, so this is as flat as they can show.
    if (degree > 3)
      yield {
        ...common,
        quantity: `${OUTER} over that of degree 3`,
        published: outer / 2.8,
        tolerance: 0.05,
        measured: ours.outer / cubic,
      };
  }
}

/** The text gives Example 5 the jumps, with which K_b is above 10⁵. The table is that of the Laplacian. */
async function* withoutInner(): AsyncGenerator<Row> {
  for (const [cells, inner, degree, outer, steps] of [
    [8, 11.5, 4, 2.4, 6],
    [16, 25, 5, 3.2, 7],
    [32, 52, 8, 3.3, 7],
    [64, 105, 11, 4.3, 8],
  ]) {
    const ours = await measure({ cells, degree, inner: "identity" });
    const common = { table: "Table 5.7", case: `Laplacian, h = 1/${cells}, degree ${degree}` };
    yield { ...common, quantity: INNER, published: inner, tolerance: 0.08 * inner, measured: ours.inner };
    yield { ...common, quantity: OUTER, published: outer, tolerance: 0.3 * outer, measured: ours.outer };
    yield { ...common, quantity: STEPS, published: steps, tolerance: 1, measured: ours.steps };
  }
}

export const bramblePasciakSchatz1988: Study = {
  name: "bramble-pasciak-schatz-1988",
  citation:
    "J. H. Bramble, J. E. Pasciak and A. H. Schatz, The construction of preconditioners for elliptic " +
    "problems by substructuring, III, 1988",
  async *rows(): AsyncGenerator<Row> {
    for (const table of [refinement, errorHistory, degrees, withoutInner]) yield* table();
  },
};
