// What one side of an edge adds to the Schur complement of the five-point Laplacian, on the sine mode that has the
// eigenvalue λ under tridiag(−1, 2, −1). An entry of this table is an option of every method with Fourier edge blocks.

/** `depth` counts the interior grid lines across this side, and `firstDepth` those across the edge's first side. */
type EdgeSymbol = (lambda: number, depth: number, firstDepth: number) => number;

/** A mode falls off as exp(−θ) from one grid line to the next. */
export function decayRate(lambda: number): number {
  return 2 * Math.asinh(Math.sqrt(lambda) / 2);
}

const halfPlane = (lambda: number): number => Math.sqrt(lambda * (1 + lambda / 4));
const strip = (lambda: number, depth: number): number => halfPlane(lambda) / Math.tanh((depth + 1) * decayRate(lambda));

export const EDGE_SYMBOLS = {
  dryja: (lambda) => Math.sqrt(lambda),
  golubMayers: halfPlane,
  /** The geometric mean of the stiffness and the mass on a line. */
  bps: (lambda) => Math.sqrt(lambda * (1 - lambda / 6)),
  bjorstadWidlund: (lambda, _, firstDepth) => strip(lambda, firstDepth),
  chan: strip,
} satisfies Record<string, EdgeSymbol>;

export type SymbolName = keyof typeof EDGE_SYMBOLS;
export const SYMBOL_NAMES = Object.keys(EDGE_SYMBOLS) as SymbolName[];

export interface EdgeSide {
  depth: number;
  weight: number;
}

/** The eigenvalues of an edge block, given the λ of its modes. */
export function edgeEigenvalues(name: SymbolName, lambdas: Float64Array, sides: EdgeSide[]): Float64Array {
  const symbol: EdgeSymbol = EDGE_SYMBOLS[name];
  return lambdas.map((lambda) =>
    sides.reduce((sum, { depth, weight }) => sum + weight * symbol(lambda, depth, sides[0].depth), 0),
  );
}

/** How a load on the first of a strip's `depth` grid lines shows on the last. */
export function acrossStrip(lambda: number, depth: number): number {
  const rate = decayRate(lambda);
  return Math.sinh(rate) / Math.sinh((depth + 1) * rate);
}
