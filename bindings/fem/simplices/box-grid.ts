import { buildWeights, type Interpolation } from "../../preconditioners/subspaces/interpolation.js";

/** Positions this near to a grid line, in boxes, lie on it. */
export const SNAP = 1e-9;

/** The bounding box of some points, cut into `boxes` along each side and those as in `simplexMesh`. */
export class BoxGrid {
  private readonly low = [Infinity, Infinity, Infinity];
  private readonly sides: number[];

  constructor(
    points: Float64Array,
    readonly dimension: number,
    readonly boxes: number,
  ) {
    const [{ low }, high] = [this, [-Infinity, -Infinity, -Infinity]];
    points.forEach((x, i) => ([low[i % 3], high[i % 3]] = [Math.min(low[i % 3], x), Math.max(high[i % 3], x)]));
    this.sides = high.map((x, i) => (x - low[i]) / boxes || 1);
  }

  /** Points in units of boxes, from the lowest corner. */
  place(points: Float64Array): Float64Array {
    return points.map((x, i) => (x - this.low[i % 3]) / this.sides[i % 3]);
  }

  /** The box of a placed point. */
  boxOf(places: Float64Array, point: number): number {
    let box = 0;
    for (let i = this.dimension - 1; i >= 0; i--) box = box * this.boxes + this.layer(places[3 * point + i]);
    return box;
  }

  /** The corners of the simplex around a placed point, and the point's barycentric coordinates. */
  simplexOf(places: Float64Array, point: number): { corners: number[]; weights: number[] } {
    const axes = [0, 1, 2].slice(0, this.dimension);
    const layers = axes.map((i) => this.layer(places[3 * point + i]));
    const rests = axes.map((i) => places[3 * point + i] - layers[i]);
    const corners = [layers.reduceRight((corner, layer) => corner * (this.boxes + 1) + layer)];
    const weights = [1];
    axes.sort((a, b) => rests[b] - rests[a]);
    axes.forEach((i, k) => {
      corners.push(corners[k] + (this.boxes + 1) ** i);
      weights.push(rests[i]);
      weights[k] -= rests[i];
    });
    return { corners, weights };
  }

  /** From the grid's linear functions to the points. Those that are `kept` have a function of their own instead. */
  interpolation(points: Float64Array, kept?: (point: number) => boolean): Interpolation {
    const places = this.place(points);
    return buildWeights(points.length / 3, (point, add) => {
      const { corners, weights } = this.simplexOf(places, point);
      if (kept?.(point) && weights.every((weight) => weight < 1 - SNAP)) add((this.boxes + 1) ** 3 + point, 1);
      else corners.forEach((corner, k) => add(corner, weights[k] > 1 - SNAP ? 1 : weights[k]));
    });
  }

  private layer(place: number): number {
    return Math.min(this.boxes - 1, Math.floor(place));
  }
}
