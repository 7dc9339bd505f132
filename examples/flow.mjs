// Three kinds of flow in the unit square. After `npm run build`: node examples/flow.mjs
import { solve } from "substruct";
import { assembleDarcy, assembleDg, assembleFlow, boxMesh, solveFlow } from "substruct/fem";

const mesh = boxMesh(2, 12);
const options = { method: "bddc", subdomains: 9 };

// Navier-Stokes: the top side slides, and the fluid turns back in the middle.
const lid = (x, y) => [y === 1 ? 4 * x * (1 - x) : 0, 0];
const cavity = await assembleFlow(mesh, {
  physics: "navier-stokes",
  viscosity: 0.01,
  walls: [{ group: "boundary", velocity: lid }],
});
const [velocity] = await cavity.fields((await solveFlow(cavity, { solver: options })).x);
console.log(`velocity at the centre: ${velocity.values[3 * (6 + 13 * 6)]}`);

// Darcy: two layers in series, under the pressure that a flow through both has.
const layers = await assembleDarcy(mesh, {
  physics: "darcy",
  permeability: (x) => (x < 0.5 ? 1 : 0.01),
  fixed: [{ group: "boundary", value: (x) => (x < 0.5 ? 101 - 2 * x : 200 * (1 - x)) / 101 }],
});
const { fluxes } = layers.cells((await solve(layers.system, layers.rhs, options)).x);
console.log(`flux through the layers: ${fluxes[0]}`);

// Discontinuous Galerkin of degree 3, on the squares cut in two.
const corners = mesh.blocks[0].nodes;
const nodes = new Int32Array(1.5 * corners.length).map(
  (_, k) => corners[4 * Math.floor(k / 6) + [0, 1, 2, 0, 2, 3][k % 6]],
);
const exact = (x, y) => Math.exp(x) * Math.sin(y);
const dg = await assembleDg(
  { ...mesh, blocks: [{ type: "triangle", nodes }] },
  { fixed: [{ group: "boundary", value: exact }] },
  { method: "cdg", degree: 3 },
);
console.log(`error of the potential: ${dg.error((await solve(dg.system, dg.rhs, options)).x, exact)}`);
