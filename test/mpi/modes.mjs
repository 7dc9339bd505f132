// Run on three ranks by mpi.test.ts: the modes of a chain, and several loads on its shares.
import { joinWorld } from "substruct/mpi";

const world = await joinWorld();
const SPRINGS = 100;

function chain(springs, unknowns) {
  const each = Array.from({ length: springs }, (_, e) => e);
  const elements = {
    starts: [0, ...each.map((e) => 2 * e + 2)],
    unknowns: each.flatMap((e) => [e, e + 1]),
    values: each.flatMap(() => [1, -1, -1, 1]),
  };
  return { size: springs + 1, elements, fixed: { unknowns } };
}

const whole = world.rank === 0 ? chain(3 * SPRINGS, [0, 3 * SPRINGS]) : undefined;
const modes = await world.eigenpairs(whole, { count: 3, preconditioner: "multigrid", subdomains: 3 });
const refused = await world.allGather(await world.eigenpairs(whole, { mass: [1] }).catch(({ code }) => code));

const system = chain(SPRINGS, world.rank === 0 ? [0] : []);
const toGlobal = Array.from({ length: system.size }, (_, i) => world.rank * SPRINGS + i);
const solver = await world.createSolver({ system, toGlobal }, { method: "multigrid" });
const results = await solver.solveMany([1, 2, 3].map((k) => toGlobal.map((i) => Number(i === k * SPRINGS - 1))));
solver.dispose();
const compliances = results.map(({ compliance }) => compliance);
if (modes)
  console.log(JSON.stringify({ ...modes, values: [...modes.values], vectors: undefined, refused, compliances }));
