// The few passes that the root makes over the caller's own vectors, where a copy into an engine would cost more.

export function dot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

export function norm(x: Float64Array): number {
  return Math.sqrt(dot(x, x));
}

export function largestAt(x: Float64Array): number {
  let at = 0;
  for (let i = 1; i < x.length; i++) if (Math.abs(x[i]) > Math.abs(x[at])) at = i;
  return at;
}

/** Always the same numbers between −1 and 1, with a component along every eigenvector. */
export function noise(length: number): Float64Array {
  const values = new Float64Array(length);
  for (let i = 0, state = 1; i < length; i++)
    values[i] = (state = (Math.imul(state, 1664525) + 1013904223) | 0) / 2 ** 31;
  return values;
}
