// Loads and masses from the `samples` of `quadraturePoints`: for each point of each cell a weight, then x, y and z.
import { cross3 } from "../dense/triples";
import { addScaled, dot, scale } from "../dense/vector";
import { Doubles, Ints } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease } from "../memory/scratch";
import { gatherCell, Shapes } from "./integrate";
import { Law, NodalData, widthAt } from "./law";

/** Multiplies the weights by the thickness or the circumference. */
export function widenSamples(
  shapes: Shapes,
  law: Law,
  data: NodalData,
  count: i32,
  nodes: Ints,
  samples: Doubles,
): void {
  const n = shapes.nodes;
  for (let k = 0; k < count * shapes.count; k++)
    samples[4 * k] *= widthAt(
      law,
      data,
      n,
      shapes.values.from((k % shapes.count) * n),
      nodes.from((k / shapes.count) * n),
    );
}

/** The values of an affine field, each of whose components has a constant and a gradient in `field`. */
export function affineValues(count: i32, samples: Doubles, components: i32, field: Doubles, values: Doubles): void {
  for (let k = 0; k < count; k++) {
    for (let c = 0; c < components; c++)
      values[k * components + c] = field[4 * c] + dot(3, field.from(4 * c + 1), samples.from(4 * k + 1));
  }
}

/** The tractions of `pressures`, which are `step` apart, on sides that run anticlockwise as seen from outside. */
export function pressureTractions(
  shapes: Shapes,
  count: i32,
  nodes: Ints,
  points: Doubles,
  pressures: Doubles,
  step: i32,
  tractions: Doubles,
): void {
  const mark = scratchMark();
  const n = shapes.nodes;
  const dimension = shapes.dimension;
  const corners = scratchDoubles(3 * n);
  const tangents = scratchDoubles(6);
  const normal = scratchDoubles(3);
  // An edge of a plane cell has z for its second tangent.
  for (let i = 0; i < 3; i++) tangents[3 + i] = i == 2 ? 1 : 0;
  for (let k = 0; k < count * shapes.count; k++) {
    const point = k % shapes.count;
    if (point == 0) gatherCell(nodes.from((k / shapes.count) * n), n, points, 3, corners);
    for (let t = 0; t < 3 * dimension; t++)
      tangents[t] = dot(n, shapes.slopes.from((point * dimension + t / 3) * n), corners.from((t % 3) * n));
    cross3(tangents, tangents.from(3), normal);
    const length = sqrt(dot(3, normal, normal));
    scale(dimension + 1, length > 0 ? -pressures[k * step] / length : 0, normal, tractions.from(k * (dimension + 1)));
  }
  scratchRelease(mark);
}

/** The mean of φφᵀ ⊗ `block` over one cell, where the block has `components` rows. */
export function meanMass(shapes: Shapes, samples: Doubles, components: i32, block: Doubles, matrix: Doubles): void {
  const mark = scratchMark();
  const n = shapes.nodes;
  const size = n * components;
  const scalar = scratchDoubles(n);
  let measure: f64 = 0;
  for (let point = 0; point < shapes.count; point++) measure += samples[4 * point];
  for (let a = 0; a < n; a++) {
    scalar.clear(a + 1);
    for (let point = 0; point < shapes.count && measure != 0; point++) {
      const values = shapes.values.from(point * n);
      addScaled(a + 1, (samples[4 * point] * values[a]) / measure, values, scalar);
    }
    for (let i = 0; i < components; i++) {
      const row = a * components + i;
      for (let column = 0; column <= row; column++) {
        const entry = scalar[column / components] * block[i * components + (column % components)];
        matrix[row * size + column] = entry;
        matrix[column * size + row] = entry;
      }
    }
  }
  scratchRelease(mark);
}
