// A steel plate, clamped on the left and pulled down on the right. The stress is singular in the clamped corners, and
// the estimator finds them. After `npm run build`: node examples/adaptive.mjs [plate.vtu]
import { writeFile } from "node:fs/promises";
import { adapt, treeMesh } from "substruct/fem";
import { writeVtu } from "substruct/io";

const path = process.argv[2] ?? "plate.vtu";
const problem = {
  physics: "elasticity",
  materials: [{ young: 210e9, poissonRatio: 0.3 }],
  fixed: [{ group: "xmin" }],
  tractions: [{ group: "xmax", value: [0, -1e6] }],
};

let last;
for await (last of adapt(treeMesh(2, 2), problem, { degree: 2, steps: 30 })) {
  const { step, model, result, indicators } = last;
  // Without fixed displacements other than 0, the work of the load is the square of the solution's energy norm.
  const energy = Math.sqrt(result.x.reduce((sum, move, i) => sum + move * model.rhs[i], 0));
  const estimate = indicators.total / energy;
  console.log(
    `step ${step}: ${model.tree.cellCount} cells, ${model.freeUnknowns} unknowns, estimate ${estimate.toExponential(2)}`,
  );
  if (estimate < 1e-3) break;
}

await writeFile(path, writeVtu(last.model.mesh, await last.model.fields(last.result.x)));
console.log(`wrote ${path}`);
