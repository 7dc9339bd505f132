// The eigenvalues of the five Fourier preconditioners. Shao, Domain Decomposition Algorithms, section 4.3.3.

export const COUPLED_SYMBOLS = ["dryja", "coupledDryja", "golubMayers", "resonant", "exact"] as const;
export type CoupledSymbol = (typeof COUPLED_SYMBOLS)[number];

export type Complex = [real: number, imaginary: number];

export function divide([a, b]: Complex, [c, d]: Complex): Complex {
  return [(a * c + b * d) / (c * c + d * d), (b * c - a * d) / (c * c + d * d)];
}

/** Each part is found without cancellation, so that a tiny imaginary one carries a derivative. */
function root([a, b]: Complex): Complex {
  const large = Math.sqrt((Math.hypot(a, b) + Math.abs(a)) / 2);
  return a >= 0 ? [large, b / (2 * large)] : [Math.abs(b) / (2 * large), b < 0 ? -large : large];
}

/** The Schur complement of tridiag(−1, 2 + t, −1) on one row with so many on either side, by elimination. */
function exactSymbol([real, imaginary]: Complex, rows: number[]): Complex {
  const less = ([a, b]: Complex): Complex => [2 + real - a, imaginary - b];
  const [below, above] = rows.map((count) => {
    let response: Complex = [0, 0];
    for (let row = 0; row < count; row++) response = divide([1, 0], less(response));
    return response;
  });
  return less([below[0] + above[0], below[1] + above[1]]);
}

/** For the wave with the Laplacian's eigenvalue τ and t = τ ± √(ab). */
export function symbolOf(kind: CoupledSymbol, tau: number, t: Complex, rows: number[]): Complex {
  const [real, imaginary] = t;
  // Real symbols are made positive; complex ones are left as they are.
  const rootOf = (z: Complex): Complex => root(imaginary === 0 ? [Math.abs(z[0]), 0] : z);
  if (kind === "dryja") return [Math.sqrt(tau), 0];
  if (kind === "coupledDryja") return rootOf(t);
  const oscillates = imaginary === 0 && real > -4 && real <= 0;
  if (kind === "exact") return exactSymbol(t, rows);
  // Halved, since the other waves count one side only.
  if (kind === "resonant" && oscillates) return [exactSymbol(t, rows)[0] / 2, 0];
  return rootOf([real + (real ** 2 - imaginary ** 2) / 4, imaginary * (1 + real / 2)]);
}
