// Bramble, Pasciak and Schatz, Math. Comp. 51, 1988. Q is close to the Schur complement and cheap to apply, but hard to
// invert. A fixed polynomial in Q̃⁻¹Q, for a simpler Q̃, stands in for its inverse.
import type { Operator } from "../../krylov/contract.js";
import { iterate } from "../../krylov/iterate.js";
import { VectorSpace } from "../../krylov/space.js";
import { joinVectors } from "../../linear/lists.js";
import { noise } from "../../linear/vectors.js";
import { Ranks } from "../../parallel/ranks.js";
import { EDGE_SYMBOLS } from "../transforms/symbols.js";
import { FourierTransform } from "../transforms/transforms.js";
import { boundaryMean } from "./boundary-mean.js";
import type { GlobalInterface } from "./global-interface.js";
import { diagonalTerm, groupByLength, restrictedTerm, sumOf, type Term } from "./terms.js";
import { vertexSpace } from "./vertex-space.js";

export const INNER_PRECONDITIONERS = {
  identity: ({ arena, size }) => diagonalTerm(arena, new Float64Array(size).fill(1)),
  boundaryMean,
  bps: (gamma) => vertexSpace(gamma, { edges: "bps", scaling: "scalar", vertices: "none", coarse: "laplacian" }),
} satisfies Record<string, (gamma: GlobalInterface) => Term | Promise<Term>>;

export interface ChebyshevSettings {
  /** Q̃; `bps` by default. */
  inner?: keyof typeof INNER_PRECONDITIONERS;
  /** By default 1 + √K, rounded down, where K is the condition number of Q̃⁻¹Q. */
  degree?: number;
}

/** The estimated ends of the spectrum of Q̃⁻¹Q, and the degree in use. */
export interface Polynomial {
  smallest: number;
  largest: number;
  degree: number;
}

/** The polynomial is positive up to the sum of its interval's ends, which must clear the largest estimate by this much. */
const MARGIN = 1.01;
const ESTIMATE = { reduction: 1e-10, iterations: 400 };

/** Q = Σ aₖ Rₖᵀ l^½ Rₖ, with l^½ a circulant on the nodes around subdomain k. */
function loopOperator(gamma: GlobalInterface): Term {
  const { arena, size, coefficients, geometry } = gamma;
  // Fixed nodes read and write one entry past the interface. The loops around holes are joined, to tie them together.
  const loops = Array.from({ length: geometry.cells.count }, (_, subdomain) => ({ subdomain, places: [] as number[] }));
  for (const { subdomain, nodes } of geometry.skeleton!.loops)
    for (const node of nodes) loops[subdomain].places.push(geometry.cells.fixed[node] ? size : gamma.placeOf(node));
  const terms = groupByLength(loops).map(([length, group]) => {
    const transform = new FourierTransform(arena, length);
    const symbol = (_: number, k: number): number => EDGE_SYMBOLS.bps(4 * Math.sin((Math.PI * k) / length) ** 2);
    const eigenvalues = arena.doubles(new Float64Array((length >> 1) + 1).map(symbol));
    const weights = arena.doubles(
      joinVectors(group.map(({ subdomain }) => new Float64Array(length).fill(coefficients.weight(subdomain)))),
    );
    return restrictedTerm(
      arena,
      group.map(({ places }) => places),
      (x) => {
        transform.multiplyCirculant(eigenvalues, x);
        arena.kernels.multiplyEntries(x.length, weights, x, x);
      },
    );
  });
  const [padded, product, sum] = [arena.doubles(size + 1), arena.doubles(size + 1), sumOf(terms)];
  return (x, y) => {
    sum(padded.set(x), product.fill(0));
    arena.kernels.addScaled(size, 1, product, y);
  };
}

export async function chebyshev(
  gamma: GlobalInterface,
  settings: ChebyshevSettings,
): Promise<Term & { polynomial: Polynomial }> {
  const { arena, size } = gamma;
  const space = new VectorSpace(arena, Ranks.inline(), size);
  const [loops, inner] = [loopOperator(gamma), await INNER_PRECONDITIONERS[settings.inner ?? "bps"](gamma)];
  const [residual, solution, step] = [0, 1, 2].map(() => arena.doubles(size));

  const [operator, preconditioner] = [loops, inner].map(
    (term): Operator =>
      async (x, y) =>
        term(x, y.fill(0)),
  );
  await operator(solution.set(noise(size)), residual);
  const goal = { target: ESTIMATE.reduction * (await space.norm(residual)), maxIterations: ESTIMATE.iterations };
  const { eigenvalues } = await iterate({ name: "cg" }, { space, operator, preconditioner }, residual, solution, goal);
  const { smallest, largest } = eigenvalues ?? { smallest: 1, largest: 1 };
  const degree = settings.degree ?? Math.floor(1 + Math.sqrt(largest / smallest));

  const alpha = 2 / Math.max(largest + smallest, MARGIN * largest);
  const rho = 1 - alpha * smallest;
  /** The recurrence of Remark 3.3, in the differences of its iterates. */
  const term: Term = (r, z) => {
    inner(r, step.fill(0));
    space.scale(alpha, step, step);
    solution.set(step);
    for (let k = 1, omega = 2; k <= degree; k++) {
      omega = 1 / (1 - (omega * rho * rho) / 4);
      loops(solution, residual.fill(0));
      space.combine(omega * alpha, r, -omega * alpha, residual);
      space.scale(omega - 1, step, step);
      inner(residual, step);
      space.add(1, step, solution);
    }
    space.add(1, solution, z);
  };
  return Object.assign(term, { polynomial: { smallest, largest, degree } });
}
