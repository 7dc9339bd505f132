// A union of rectangles on a grid, as their interiors and the interface between them.
import { checkCount, checkKeys, invalidInput } from "../../checks.js";

/** In cells, from the corner (x, y). */
export interface Rectangle {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** The points between the ends of the side that two rectangles share. */
export interface Cut {
  places: number[];
  /** 0 if the cut runs along x. */
  axis: number;
  /** Where it starts along that axis. */
  start: number;
  /** In the order of the list of rectangles. */
  rectangles: [number, number];
}

const AXES = [
  ["x", "width"],
  ["y", "height"],
] as const;
const STEPS = [
  [-1, 0],
  [1, 0],
  [0, -1],
  [0, 1],
];

export class Region {
  readonly rectangles: Rectangle[];
  /** The grid points strictly inside the box from the origin to the farthest corner. Arrays run over these. */
  readonly shape: number[];
  /** The points of the interface. A place is an index here. */
  readonly points: number[][] = [];
  readonly cuts: Cut[] = [];
  private readonly places = new Map<number, number>();

  constructor(rectangles: Rectangle[]) {
    if (!Array.isArray(rectangles) || rectangles.length === 0)
      throw invalidInput("rectangles must be an array of at least one rectangle.");
    rectangles.forEach((rectangle, r) => {
      checkKeys(`rectangles[${r}]`, rectangle, AXES.flat());
      for (const [corner, extent] of AXES) {
        checkCount(`rectangles[${r}].${corner}`, rectangle[corner]);
        checkCount(`rectangles[${r}].${extent}`, rectangle[extent], 2);
      }
    });
    this.rectangles = rectangles.map((rectangle) => ({ ...rectangle }));
    this.shape = AXES.map(([corner, extent]) => Math.max(...rectangles.map((r) => r[corner] + r[extent])) - 1);
    if (this.shape[0] * this.shape[1] > 2 ** 28)
      throw invalidInput(`A grid of ${this.shape.join(" × ")} points is too large.`);
    const ends: number[][] = [];
    rectangles.forEach((_, second) => {
      for (let first = 0; first < second; first++) ends.push(...this.addCut(first, second));
    });
    const covered = (x: number, y: number): boolean =>
      rectangles.some((r) => x >= r.x && x < r.x + r.width && y >= r.y && y < r.y + r.height);
    for (const [x, y] of ends) {
      if (covered(x, y) && covered(x - 1, y) && covered(x, y - 1) && covered(x - 1, y - 1)) this.addPoint(x, y);
    }
  }

  indexOf(x: number, y: number): number {
    return x - 1 + (y - 1) * this.shape[0];
  }

  /** A rectangle's interior points along an axis. */
  extent(r: number, axis: number): number {
    return this.rectangles[r][AXES[axis][1]] - 1;
  }

  /** The rectangle that has a point in its interior, or −1. */
  rectangleAt(x: number, y: number): number {
    return this.rectangles.findIndex((r) => x > r.x && x < r.x + r.width && y > r.y && y < r.y + r.height);
  }

  /** The points that are next to each place. */
  neighbours(): { place: number; x: number; y: number }[] {
    return this.points.flatMap(([x, y], place) => STEPS.map(([right, up]) => ({ place, x: x + right, y: y + up })));
  }

  /** −1 for a point that is not on the interface. */
  placeOf(x: number, y: number): number {
    return (x >= 1 && x <= this.shape[0] ? this.places.get(this.indexOf(x, y)) : undefined) ?? -1;
  }

  private addPoint(x: number, y: number): number {
    if (this.placeOf(x, y) < 0) this.places.set(this.indexOf(x, y), this.points.push([x, y]) - 1);
    return this.placeOf(x, y);
  }

  /** Returns the ends of the common side, if there is one. */
  private addCut(first: number, second: number): number[][] {
    const [a, b] = [this.rectangles[first], this.rectangles[second]];
    const low = AXES.map(([corner]) => Math.max(a[corner], b[corner]));
    const high = AXES.map(([corner, extent]) => Math.min(a[corner] + a[extent], b[corner] + b[extent]));
    const lengths = high.map((end, axis) => end - low[axis]);
    if (Math.min(...lengths) > 0)
      throw invalidInput(`The rectangles ${first} and ${second} overlap. They may only touch.`);
    if (Math.min(...lengths) < 0) return [];
    const axis = Number(lengths[1] > 0);
    const places = Array.from({ length: lengths[axis] - 1 }, (_, k) =>
      this.addPoint(low[0] + (1 - axis) * (k + 1), low[1] + axis * (k + 1)),
    );
    if (places.length > 0) this.cuts.push({ places, axis, start: low[axis], rectangles: [first, second] });
    return [low, high];
  }
}
