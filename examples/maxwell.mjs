// A current along z in a conducting box, solved with vertex patches and with BDDC.
import { solve } from "substruct";
import { assembleMaxwell, maxwellBddc, patchMethod, simplexMesh } from "substruct/fem";

const model = await assembleMaxwell(simplexMesh(3, 12), { load: [0, 0, 1], fixed: [{ group: "boundary" }] });
const report = (name, x, iterations) => {
  const energy = x.reduce((sum, value, edge) => sum + value * model.rhs[edge], 0);
  console.log(`${name}: energy ${energy.toFixed(8)} after ${iterations} iterations`);
};

const patches = await solve(model.system, model.rhs, { method: await patchMethod(model, { boxes: 3 }) });
report("vertex patches", patches.x, patches.iterations);

const { system, method, load, restore } = await maxwellBddc(model, { subdomains: 27 });
const bddc = await solve(system, load(model.rhs), { method });
report("BDDC", restore(bddc.x), bddc.iterations);
