// Vectors in space.
import { Doubles } from "../memory/arrays";

export function dot3(a: Doubles, b: Doubles): f64 {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross3(a: Doubles, b: Doubles, result: Doubles): void {
  result[0] = a[1] * b[2] - a[2] * b[1];
  result[1] = a[2] * b[0] - a[0] * b[2];
  result[2] = a[0] * b[1] - a[1] * b[0];
}
