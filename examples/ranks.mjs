// mpirun -n 4 node examples/ranks.mjs
import { joinWorld } from "substruct/mpi";

// A bar of unit springs, held at one end and pulled at the other. Each rank has 100 of them.
const world = await joinWorld();
const count = 100;
const springs = Array.from({ length: count }, (_, e) => e);
const system = {
  size: count + 1,
  elements: {
    starts: [0, ...springs.map((e) => 2 * e + 2)],
    unknowns: springs.flatMap((e) => [e, e + 1]),
    values: springs.flatMap(() => [1, -1, -1, 1]),
  },
  fixed: world.rank === 0 ? { unknowns: [0], values: [0] } : undefined,
};
const toGlobal = Array.from({ length: count + 1 }, (_, i) => world.rank * count + i);
const rhs = toGlobal.map((i) => (i === world.size * count ? 1 : 0));

const { x } = await world.solve({ system, toGlobal }, rhs);
console.log(`Rank ${world.rank} ends at ${x[count].toFixed(3)}`); // 100 times (rank + 1)
