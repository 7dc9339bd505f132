// The five-point problem on a union of rectangles, reduced to the cuts between them.
// Chan and Resasco, UCLA CAM Report 88-29, §2 and §4.
import type { BlockMatrix } from "../../linear/block-matrix.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles, Ints } from "../../wasm/block.js";
import { Entries } from "../substructuring/entries.js";
import { acrossStrip, edgeEigenvalues, type SymbolName } from "../transforms/symbols.js";
import { SineTransform } from "../transforms/transforms.js";
import { BoxSolver } from "./box.js";
import type { Cut, Region } from "./region.js";

export type CutPreconditioner = SymbolName | "multistrip";

/** C = A_ΓΓ − A_ΓI A_II⁻¹ A_IΓ, whose products take one fast solve on each rectangle. */
export class Capacitance {
  /** The interiors of the rectangles, one after the other. */
  readonly interiors: Doubles;
  readonly boxes: { solver: BoxSolver; values: Doubles }[];
  private readonly own: BlockMatrix;
  /** The entries of A_IΓ, which are all −1. */
  private readonly coupling: { places: Ints; inside: Ints; values: Doubles };

  constructor(
    private readonly arena: Arena,
    region: Region,
    shift: number,
  ) {
    const shapes = region.rectangles.map((_, r) => [region.extent(r, 0), region.extent(r, 1)]);
    let size = 0;
    const firsts = shapes.map(([width, height]) => (size += width * height) - width * height);
    this.interiors = arena.doubles(size);
    this.boxes = shapes.map((shape, r) => ({
      solver: new BoxSolver(arena, shape, shift),
      values: this.interiors.part(firsts[r], shape[0] * shape[1]),
    }));
    const own = new Entries(region.points.length);
    const [places, inside]: number[][] = [[], []];
    region.points.forEach((_, place) => own.add(place, place, 4 + shift));
    for (const { place, x, y } of region.neighbours()) {
      own.add(place, region.placeOf(x, y), -1);
      const r = region.rectangleAt(x, y);
      if (r < 0) continue;
      places.push(place);
      inside.push(firsts[r] + x - region.rectangles[r].x - 1 + (y - region.rectangles[r].y - 1) * shapes[r][0]);
    }
    this.own = own.load(arena);
    this.coupling = { places: arena.ints(places), inside: arena.ints(inside), values: arena.doubles(places.length) };
  }

  /** interiors ← A_II⁻¹ (interiors − A_IΓ u). */
  solveInteriors(u: Doubles): void {
    const { places, inside, values } = this.coupling;
    this.arena.kernels.gather(values.length, places, u, values);
    this.arena.kernels.scatterAdd(values.length, inside, values, this.interiors);
    for (const box of this.boxes) box.solver.solve(box.values);
  }

  /** y ← y + αA_ΓI·interiors. */
  addCoupling(alpha: number, y: Doubles): void {
    const { places, inside, values } = this.coupling;
    const { kernels } = this.arena;
    kernels.gather(values.length, inside, this.interiors, values);
    kernels.scale(values.length, -alpha, values, values);
    kernels.scatterAdd(values.length, places, values, y);
  }

  /** y ← Cu. It spoils the interiors. */
  multiply(u: Doubles, y: Doubles): void {
    this.interiors.fill(0);
    this.solveInteriors(u);
    this.own.multiply(u, y);
    this.addCoupling(1, y);
  }
}

/** The rectangle that has two cuts as its whole opposite sides, or none. */
function stripBetween(region: Region, a: Cut, b: Cut): number | undefined {
  if (a.axis !== b.axis || a.start !== b.start || a.places.length !== b.places.length) return undefined;
  return a.rectangles.find((r) => b.rectangles.includes(r) && region.extent(r, a.axis) === a.places.length);
}

/** z ← M⁻¹r. In the sine bases of the cuts M is diagonal, but for `multistrip`, which couples the sides of a strip. */
export function cutPreconditioner(
  arena: Arena,
  region: Region,
  shift: number,
  kind: CutPreconditioner,
): (r: Doubles, z: Doubles) => void {
  const { cuts, points } = region;
  const matrix = new Entries(points.length);
  for (const [c, cut] of cuts.entries()) {
    const lambdas = SineTransform.eigenvalues(cut.places.length).map((lambda) => lambda + shift);
    const depthOf = (r: number): number => region.extent(r, 1 - cut.axis);
    const sides = cut.rectangles.map((r) => ({ depth: depthOf(r), weight: 1 }));
    const eigenvalues = edgeEigenvalues(kind === "multistrip" ? "chan" : kind, lambdas, sides);
    cut.places.forEach((place, k) => matrix.add(place, place, eigenvalues[k]));
    for (const other of kind === "multistrip" ? cuts.filter((_, d) => d !== c) : []) {
      const strip = stripBetween(region, cut, other);
      if (strip !== undefined)
        lambdas.forEach((lambda, k) =>
          matrix.add(cut.places[k], other.places[k], -acrossStrip(lambda, depthOf(strip))),
        );
    }
  }
  // The points where cuts cross come last.
  for (let place = (cuts.at(-1)?.places.at(-1) ?? -1) + 1; place < points.length; place++)
    matrix.add(place, place, 4 + shift);
  const factor = matrix.factor(arena);
  const transforms = cuts.map(({ places }) => new SineTransform(arena, places.length));
  const transform = (x: Doubles): void =>
    cuts.forEach(({ places }, c) => transforms[c].apply(x.part(places[0], places.length)));
  return (r, z) => {
    transform(z.set(r));
    factor.solve(z);
    transform(z);
  };
}
