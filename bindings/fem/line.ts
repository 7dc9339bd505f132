// Points, weights and Lagrange polynomials on the unit interval. Everything on a cell is a product of these.

export interface LineRule {
  points: number[];
  weights: number[];
}

/** The Legendre polynomial Pₙ and its first two derivatives, inside (−1, 1). */
function legendre(n: number, t: number): number[] {
  let [before, value] = [1, t];
  for (let k = 2; k <= n; k++) [before, value] = [value, ((2 * k - 1) * t * value - (k - 1) * before) / k];
  const slope = (n * (before - t * value)) / (1 - t * t);
  return [value, slope, (2 * t * slope - n * (n + 1) * value) / (1 - t * t)];
}

/** A root of Pₙ or of its derivative, by Newton's method from a Chebyshev point. */
function rootNear(angle: number, n: number, order: 0 | 1): number {
  let t = -Math.cos(angle);
  for (let step = 0; step < 10; step++) t -= legendre(n, t)[order] / legendre(n, t)[order + 1];
  return t;
}

export function gaussRule(count: number): LineRule {
  const roots = Array.from({ length: count }, (_, i) => rootNear((Math.PI * (i + 0.75)) / (count + 0.5), count, 0));
  return {
    points: roots.map((t) => (1 + t) / 2),
    weights: roots.map((t) => 1 / ((1 - t * t) * legendre(count, t)[1] ** 2)),
  };
}

export function lobattoPoints(degree: number): number[] {
  const inner = Array.from({ length: degree - 1 }, (_, i) => rootNear((Math.PI * (i + 1)) / degree, degree, 1));
  return [0, ...inner.map((t) => (1 + t) / 2), 1];
}

/** The derivatives of an order up to 2 of the Lagrange polynomials on `nodes`, as [point][node]. */
export function lagrangeTable(nodes: number[], points: number[], order: number): number[][] {
  return points.map((t) =>
    nodes.map((own) => {
      let [value, slope, curvature] = [1, 0, 0];
      for (const other of nodes) {
        if (other === own) continue;
        const [factor, rate] = [(t - other) / (own - other), 1 / (own - other)];
        [value, slope, curvature] = [
          value * factor,
          slope * factor + value * rate,
          curvature * factor + 2 * slope * rate,
        ];
      }
      return [value, slope, curvature][order];
    }),
  );
}

/** The row-major tensor product of one table for each axis, with x counting fastest in rows and in columns. */
export function tensorProduct(tables: number[][][]): Float64Array {
  let [product, rows, columns] = [Float64Array.of(1), 1, 1];
  for (const table of tables) {
    const next = new Float64Array(product.length * table.length * table[0].length);
    let at = 0;
    for (const line of table) {
      for (let i = 0; i < rows; i++)
        for (const entry of line) for (let j = 0; j < columns; j++) next[at++] = entry * product[i * columns + j];
    }
    [product, rows, columns] = [next, rows * table.length, columns * table[0].length];
  }
  return product;
}
