// The Scordelis-Lo roof under its own weight, by balancing with corners.
import { readFile } from "node:fs/promises";
import { solve } from "substruct";
import { assembleShell } from "substruct/fem";
import { readGmsh } from "substruct/io";

const mesh = await readGmsh(await readFile(new URL("roof.msh", import.meta.url)));
const model = await assembleShell(mesh, {
  physics: "shell",
  materials: [{ thickness: 0.25, young: 4.32e8, poissonRatio: 0 }],
  load: [0, 0, -360],
  fixed: [{ group: "ends", components: [0, 2] }],
});
const { x, iterations } = await solve(model.system, model.rhs, { method: "bdd", subdomains: 8 });
const [displacement] = await model.fields(x);
const sag = -Math.min(...displacement.values.filter((_, i) => i % 3 === 2));
console.log(`After ${iterations} iterations, the free edge sinks by ${sag.toFixed(4)}`);
