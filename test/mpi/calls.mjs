// Run on three ranks by mpi.test.ts. The first prints what each rank saw of each call.
import { SparseMatrix } from "substruct";
import { joinWorld } from "substruct/mpi";

const world = await joinWorld();
const { rank } = world;
const seen = {};
async function record(name, call) {
  seen[name] = await world.allGather(
    await call().catch(({ code, message, result }) => ({ code, message, size: result?.x.length })),
  );
}

/** Springs `first` to `first + count` of a chain, numbered backwards, with gaps and past 2³² in the whole system. */
function chain(first, count, fixed) {
  const springs = Array.from({ length: count }, (_, e) => e);
  const elements = {
    starts: [0, ...springs.map((e) => 2 * e + 2)],
    unknowns: springs.flatMap((e) => [e, e + 1]),
    values: springs.flatMap(() => [1, -1, -1, 1]),
  };
  const toGlobal = Array.from({ length: count && count + 1 }, (_, i) => 2 ** 40 + 7 * (first + count - i));
  return { system: { size: toGlobal.length, elements, fixed }, toGlobal };
}
const held = (value) => (rank === 0 ? { unknowns: [8], values: [value] } : undefined);
const everywhere = new Array(9).fill(1);
const solve = async (...given) => [...(await world.solve(...given)).x];

await record("lifted", async () => {
  // The middle rank has nothing.
  const share = rank === 1 ? chain(0, 0) : chain(4 * rank, 8, held(5));
  const pull = share.toGlobal.map((_, i) => (rank === 2 && i === 0 ? 1e-200 : 0));
  const solver = await world.createSolver(share);
  const results = await Promise.all([solver.solve(pull.map((force) => force * 1e200)), solver.solve(pull)]);
  solver.dispose();
  return [results.map(({ x }) => [...x]), results[0].unknowns, await solver.solve(pull).catch(({ code }) => code)];
});
await record("matrices", () => {
  const matrix = SparseMatrix.fromTriplets({
    size: 2,
    rows: [0, 0, 1, 1],
    columns: [0, 1, 0, 1],
    values: [rank === 0 ? 2 : 1, -1, -1, 1],
  });
  return solve({ system: { matrix }, toGlobal: [rank, rank + 1] }, [0.5, 0.5]);
});
await record("penalty", () => {
  const values = [rank === 0 ? 1e20 : 1, -1, -1, 1];
  const matrix = SparseMatrix.fromTriplets({ size: 2, rows: [0, 0, 1, 1], columns: [0, 1, 0, 1], values });
  return solve({ system: { matrix }, toGlobal: [rank, rank + 1] }, [rank === 0 ? 3e20 : 0, rank === 2 ? 1 : 0], {
    tolerance: 1e-11,
  });
});
await record("nonsymmetric", () => {
  const values = [3, rank === 1 ? -2 : -1, -1, 3];
  const matrix = SparseMatrix.fromTriplets({ size: 2, rows: [0, 0, 1, 1], columns: [0, 1, 0, 1], values });
  return solve({ system: { matrix }, toGlobal: [rank, rank + 1] }, [1, 1]);
});
await record("badLoad", () => solve(chain(8 * rank, 8, held(0)), rank === 2 ? everywhere.with(3, NaN) : everywhere));
await record("fixedOnOne", () =>
  solve(chain(8 * rank, 8, rank === 0 ? { unknowns: [0], values: [1] } : undefined), everywhere),
);
await record("floating", () => solve(chain(8 * rank, 8), everywhere));
await record("otherOptions", () => solve(chain(8 * rank, 8, held(0)), everywhere, { tolerance: 10 ** -(rank + 4) }));
await record("stopped", () => {
  const method = { name: "bddc", krylov: "cg" };
  return solve(
    chain(8 * rank, 8, held(0)),
    everywhere.map((_, i) => Math.sin(i)),
    { method, tolerance: 1e-30, maxIterations: 1 },
  );
});
await record("zero", () => solve(chain(8 * rank, 8, held(0)), new Array(9).fill(0)));
if (rank === 1) process.exit(0);
seen.abandoned = await solve(chain(8 * rank, 8, held(0)), everywhere).catch(({ message }) => message);
if (rank === 0) console.log(JSON.stringify(seen));
