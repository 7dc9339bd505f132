// The model system −Δu + āv = f, b̄u − Δv = g, cut once. Shao, Domain Decomposition Algorithms, section 4.3.
import { checkChoice, checkCount, checkFinite, checkKeys, checkRange } from "../checks.js";
import { type Complement, schurComplement } from "../classical/algebraic/complement.js";
import { probe } from "../classical/probing/probe.js";
import {
  type Complex,
  COUPLED_SYMBOLS,
  type CoupledSymbol,
  divide,
  symbolOf,
} from "../classical/strips/coupled-symbols.js";
import { sineTransform } from "../classical/transforms/arrays.js";
import { SolverError, type SolveResult, type Warning } from "../errors.js";
import { joinLists, sequence } from "../linear/lists.js";
import { SparseMatrix } from "../linear/sparse-matrix.js";
import { refuse } from "../option-checks.js";
import { solve } from "../runtime/solve.js";
import { factorize } from "../solver/factorize-async.js";
import type { Factorization } from "../solver/factorize.js";

export interface CoupledGrid {
  /** The inner nodes along each side of the unit square. */
  nodes: number;
  a: number | ((x: number, y: number) => number);
  b: number | ((x: number, y: number) => number);
  /** The rows of nodes below the cut; by default half. */
  below?: number;
}

const BASES = ["nodes", "waves", "scaledWaves"] as const;

export interface CoupledProbing {
  /** What is probed: the interface matrix, or that in the waves of u ± v, or of u ± √|a/b| v. */
  basis: (typeof BASES)[number];
  /** 2 probes each of four blocks by itself; 1 by default. */
  blocks?: 1 | 2;
  bandwidth?: number;
}

export interface CutOptions {
  /** `exact` by default. */
  preconditioner?: "none" | CoupledSymbol | CoupledProbing;
  /** `bicg` by default. */
  krylov?: "bicg" | "gmres";
  tolerance?: number;
}

export interface CoupledSystem {
  /** Five-point differences times h², with all u before all v and x running fastest. */
  matrix: SparseMatrix;
  /** The unknowns on the cut. */
  cut: Int32Array;
  /** `x` solves the whole system. The rest of the result is that of the iteration on the cut. */
  solve(rhs: ArrayLike<number>, options?: CutOptions): Promise<SolveResult>;
}

interface Inverse {
  apply(r: Float64Array, transpose: boolean): Promise<Float64Array>;
  dispose?(): void;
  /** Why this is not the preconditioner that was asked for. */
  warnings?: Warning[];
}

const IDENTITY: Inverse = { apply: async (r) => r };

/** Stands in for √(ab) = 0 as an imaginary step, which makes a divided difference the derivative. */
const TINY = 1e-30;

/** On each wave the system is τ + K, with K = [0 a; b 0] and K² = ab. So a function of it is p + qK. */
function fourierInverse(kind: CoupledSymbol, n: number, rows: number[], a: number, b: number): Inverse {
  const s = Math.sqrt(Math.abs(a * b)) || TINY;
  const terms = Array.from({ length: n }, (_, k) => {
    const tau = 4 * Math.sin(((k + 1) * Math.PI) / (2 * (n + 1))) ** 2;
    const at = (t: Complex): Complex => divide([1, 0], symbolOf(kind, tau, t, rows));
    if (!(a * b > 0)) return [at([tau, s])[0], at([tau, s])[1] / s];
    const [[plus], [minus]] = [at([tau + s, 0]), at([tau - s, 0])];
    return [(plus + minus) / 2, (plus - minus) / (2 * s)];
  });
  if (!terms.flat().every(Number.isFinite)) refuse(`The symbol "${kind}" vanishes at this coupling. Use another.`);
  return {
    async apply(r, transpose) {
      const waves = await sineTransform(r, { length: n });
      const mixed = waves.map((value, i) => {
        const [p, q] = terms[i % n];
        return p * value + q * (i < n !== transpose ? a : b) * waves[(i + n) % (2 * n)];
      });
      return sineTransform(mixed, { length: n });
    },
  };
}

/** Solves with a worse matrix keep fewer than three digits. */
const WORST_CONDITION = 1e13;

const SINGULAR_PROBE =
  'The probed matrix is singular to rounding at this coupling, so the iteration ran without a preconditioner. Two blocks in the basis "waves" are exact for constant couplings of equal size.';

/** Probing folds the coupling into the band. A strong one can make the band singular, however regular the system is. */
async function factorIfRegular(probed: SparseMatrix): Promise<Factorization | undefined> {
  const factor = await factorize(probed).catch((error: unknown) => {
    if (!(error instanceof SolverError && error.code === "singular")) throw error;
    return undefined;
  });
  if (factor && factor.conditionEstimate() < WORST_CONDITION) return factor;
  factor?.dispose();
  return undefined;
}

async function probedInverse({ size, multiply }: Complement, probing: CoupledProbing, ratio: number): Promise<Inverse> {
  checkKeys("The preconditioner", probing, ["basis", "blocks", "bandwidth"], "invalidOption");
  const { basis, ...band } = probing;
  checkChoice("basis", basis, BASES);
  const [n, weight] = [size / 2, basis === "scaledWaves" ? Math.sqrt(Math.abs(ratio)) : 1];
  if (!(weight > 0 && weight < Infinity)) refuse('The basis "scaledWaves" needs both couplings to be other than 0.');
  const scaled = (x: Float64Array, power: number): Float64Array =>
    x.map((value, i) => (i < n ? value : value * weight ** power));
  /** F = [W W; W −W], which is its own inverse and transpose. */
  const turn = async (x: Float64Array): Promise<Float64Array> => {
    if (basis === "nodes") return x;
    const mixed = x.map((value, i) => (i < n ? value + x[i + n] : x[i - n] - value) * Math.SQRT1_2);
    return sineTransform(mixed, { length: n });
  };
  const turned = async (x: Float64Array): Promise<Float64Array> =>
    turn(scaled(await multiply(scaled(await turn(x), 1)), -1));
  const factor = await factorIfRegular(await probe(turned, { size, ...band }));
  if (!factor) return { ...IDENTITY, warnings: [{ code: "singularPreconditioner", message: SINGULAR_PROBE }] };
  return {
    async apply(r, transpose) {
      const power = transpose ? -1 : 1;
      return scaled(await turn(factor.solve(await turn(scaled(r, -power)), { transpose })), power);
    },
    dispose: () => factor.dispose(),
  };
}

export function coupledSystem(grid: CoupledGrid): CoupledSystem {
  checkKeys("The grid", grid, ["nodes", "a", "b", "below"]);
  const n = checkRange("nodes", checkCount("nodes", grid.nodes, 3), 0, 4096, "invalidInput");
  const below = checkRange("below", checkCount("below", grid.below ?? (n - 1) >> 1), 0, n - 1, "invalidInput");
  const [h, area] = [1 / (n + 1), n * n];
  const couplings = (["a", "b"] as const).map((name) => {
    const given = grid[name];
    const at = (node: number): number =>
      typeof given === "function" ? given(h * (1 + (node % n)), h * (1 + Math.floor(node / n))) : given;
    return checkFinite(name, Array.from(sequence(area), at)).map((value) => value * h * h);
  });
  const [rows, columns, values]: number[][] = [[], [], []];
  for (let row = 0; row < 2 * area; row++) {
    const [node, i] = [row % area, row % n];
    const beside = [i > 0 && -1, i < n - 1 && 1, node >= n && -n, node < area - n && n].filter(
      (step) => step !== false,
    );
    columns.push(row, (row + area) % (2 * area), ...beside.map((step) => row + step));
    values.push(4, couplings[Number(row >= area)][node], ...beside.map(() => -1));
    while (rows.length < values.length) rows.push(row);
  }
  const matrix = SparseMatrix.fromTriplets({ size: 2 * area, rows, columns, values });
  const cut = joinLists([0, area].map((first) => sequence(n, first + below * n))).items;
  const [a, b] = couplings.map((all) =>
    all.subarray(below * n, (below + 1) * n).reduce((sum, value) => sum + value / n, 0),
  );
  return {
    matrix,
    cut: cut.slice(),
    async solve(rhs, options = {}) {
      checkKeys("The options object", options, ["preconditioner", "krylov", "tolerance"], "invalidOption");
      const { preconditioner: kind = "exact", krylov = "bicg", tolerance } = options;
      const method = checkChoice("krylov", krylov, ["bicg", "gmres"]);
      const complement = await schurComplement(matrix, cut);
      let inverse = IDENTITY;
      try {
        if (typeof kind === "object") inverse = await probedInverse(complement, kind, b / a);
        else if (kind !== "none")
          inverse = fourierInverse(
            checkChoice("preconditioner", kind, COUPLED_SYMBOLS),
            n,
            [below, n - 1 - below],
            a,
            b,
          );
        const [plain, transposed] = [complement.multiply, complement.multiplyTransposed].map((operator, k) => ({
          operator,
          preconditioner: (r: Float64Array) => inverse.apply(r, k === 1),
        }));
        const result = await solve({ size: 2 * n, ...plain, transposed }, await complement.condense(rhs), {
          method,
          tolerance,
        });
        return {
          ...result,
          warnings: [...result.warnings, ...(inverse.warnings ?? [])],
          x: await complement.extend(rhs, result.x),
        };
      } finally {
        complement.dispose();
        inverse.dispose?.();
      }
    },
  };
}
