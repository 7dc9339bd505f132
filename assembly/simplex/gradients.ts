import { cross3, dot3 } from "../dense/triples";
import { Doubles, Ints } from "../memory/arrays";

/** The entries that `gradients` needs in `g`. */
export const GRADIENT_ROOM = 21;

/**
 * Puts ∇λ of corner a at g[3a..3a + 3], and returns the cell's measure, or 0 if it is flat. A triangle lies in a plane
 * of constant z, and is treated as the base of a tetrahedron.
 */
export function gradients(points: Doubles, cell: Ints, dimension: i32, g: Doubles): f64 {
  const sides = g.from(12);
  for (let a = 0; a < 3; a++) {
    for (let i = 0; i < 3; i++)
      sides[3 * a + i] = a < dimension ? points[3 * cell[a + 1] + i] - points[3 * cell[0] + i] : <f64>(i == 2);
  }
  let lengths = 1.0;
  for (let a = 0; a < 3; a++) {
    cross3(sides.from(3 * ((a + 1) % 3)), sides.from(3 * ((a + 2) % 3)), g.from(3 * a + 3));
    lengths *= sqrt(dot3(sides.from(3 * a), sides.from(3 * a)));
  }
  const determinant = dot3(sides, g.from(3));
  if (!(abs(determinant) > 1e-14 * lengths)) return 0;
  for (let i = 3; i < 12; i++) g[i] /= determinant;
  for (let i = 0; i < 3; i++) g[i] = -g[3 + i] - g[6 + i] - (dimension == 3 ? g[9 + i] : 0);
  return abs(determinant) / (dimension == 3 ? 6 : 2);
}

/** ∫λ_aλ_b over a cell of measure 1. */
export function mass(a: i32, b: i32, dimension: i32): f64 {
  return (a == b ? 2.0 : 1.0) / <f64>((dimension + 1) * (dimension + 2));
}
