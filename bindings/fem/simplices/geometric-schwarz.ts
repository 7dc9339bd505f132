// The subspaces of two-level Schwarz on a coarse mesh of simplices. Shao, Domain Decomposition Algorithms, section 1.3.
import { checkCount, checkKeys, invalidInput } from "../../checks.js";
import { type Lists, sequence } from "../../linear/lists.js";
import { meshDimension } from "../../mesh/mesh.js";
import { colourSets, invertLists, uniteLists } from "../../linear/incidence.js";
import type { SchwarzOptions } from "../../solver/catalogue/schwarz.js";
import { Workspace } from "../../wasm/workspace.js";
import { BoxGrid } from "./box-grid.js";
import { fixedNodesOf, type SimplexModel, splitLists } from "./division.js";
import { centroidsOf, simplicesOf } from "./simplex-mesh.js";
import { vanishingOn } from "./weights.js";

/**
 * The options of the method `schwarz` for a coarse mesh like that of `simplexMesh`, with `boxes` along each side of the
 * bounding box. Each coarse cell is a subdomain, and grows by `overlap` layers of fine cells; 1 by default.
 */
export async function geometricSchwarz(
  model: SimplexModel,
  options: { boxes: number; overlap?: number },
): Promise<SchwarzOptions> {
  checkKeys("The options object", options, ["boxes", "overlap"], "invalidOption");
  const boxes = checkCount("boxes", options.boxes, 1, "invalidOption");
  const overlap = checkCount("overlap", options.overlap ?? 1, 1, "invalidOption");
  const items = simplicesOf(model?.mesh, "This method", [2, 3]);
  if (model.edges) throw invalidInput("geometricSchwarz needs unknowns at the points. For edges use patchMethod.");
  const [{ points }, dimension] = [model.mesh, meshDimension(model.mesh)];
  const [cellCount, pointCount] = [items.length / (dimension + 1), points.length / 3];
  if (boxes ** dimension > cellCount) throw invalidInput("There are more boxes than cells.");
  const cells = { starts: sequence(cellCount + 1, 0, dimension + 1), items };
  const grid = new BoxGrid(points, dimension, boxes);
  const places = grid.place(centroidsOf(points, items, dimension + 1));
  const numbers = new Map<string, number>();
  const parts = sequence(cellCount).map((cell) => {
    const name = grid.simplexOf(places, cell).corners.join();
    return numbers.get(name) ?? numbers.set(name, numbers.size).size - 1;
  });
  return Workspace.scoped((arena) => {
    const cellsAt = invertLists(arena, cells, pointCount);
    const pointsOf = (regions: Lists): Lists => uniteLists(arena, regions, cells, pointCount);
    const grow = (sets: Lists): Lists => pointsOf(uniteLists(arena, sets, cellsAt, cellCount));
    // The points inside a region that has grown by one layer are those of the region before.
    let sets = pointsOf(invertLists(arena, { starts: sequence(cellCount + 1), items: parts }, numbers.size));
    for (let layer = 1; layer < overlap; layer++) sets = grow(sets);
    const subspaces = splitLists(sets);
    const colours = colourSets(subspaces, splitLists(grow(sets)), pointCount);
    return {
      name: "schwarz",
      subspaces,
      colours,
      prolongation: vanishingOn(fixedNodesOf(model), grid.interpolation(points)),
    };
  });
}
