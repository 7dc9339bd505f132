import { expect, it } from "vitest";
import { solve, SparseMatrix } from "substruct";
import { emptyTriplets } from "../support/matrices.js";
import { randomVector } from "../support/systems.js";

const rectangle = (width, height, left = 0, bottom = 0) =>
  Array.from({ length: width * height }, (_, k) => [left + (k % width), bottom + Math.floor(k / width)]);

/** The shards of a five-point matrix on `points`, and its pairs of neighbours. */
async function shardsOf(points, subdomains) {
  const numbers = new Map(points.map((point, i) => [point.join(), i]));
  const pairs = points
    .flatMap(([x, y], i) => [`${x + 1},${y}`, `${x},${y + 1}`].map((next) => [i, numbers.get(next)]))
    .filter(([, j]) => j !== undefined);
  const { triplets, add } = emptyTriplets(points.length);
  points.forEach((_, i) => add(i, i, 4));
  for (const [i, j] of pairs) {
    add(i, j, -1);
    add(j, i, -1);
  }
  let shards;
  const system = { matrix: SparseMatrix.fromTriplets(triplets), coordinates: points.flat(), dimension: 2 };
  const onPartition = (given) => (shards = given.map((shard) => [...shard]));
  await solve(system, randomVector(points.length), { method: "multigrid", subdomains, onPartition });
  expect(shards.flat().sort((a, b) => a - b)).toEqual([...points.keys()]);
  return { shards, pairs };
}

it("cuts across a rib, though it is not the longest side", async () => {
  const { shards, pairs } = await shardsOf([...rectangle(100, 4), ...rectangle(8, 90, 46, 4)], 2);
  const first = new Set(shards[0]);
  expect(pairs.filter(([i, j]) => first.has(i) !== first.has(j))).toHaveLength(8);
  expect(Math.abs(shards[0].length - shards[1].length)).toBeLessThanOrEqual(2 * 8);
});

it("keeps the order of a grid", async () => {
  const { shards } = await shardsOf(rectangle(100, 100), 4);
  for (const shard of shards) expect(shard).toEqual(shard.toSorted((a, b) => a - b));
});

it("brings together the neighbours of a scattered numbering", async () => {
  const grid = rectangle(100, 100);
  const scattered = grid.map((_, k) => grid[(k * 3571) % grid.length]);
  const { shards, pairs } = await shardsOf(scattered, 2);
  const places = new Map(shards.flat().map((node, place) => [node, place]));
  const near = pairs.filter(([i, j]) => Math.abs(places.get(i) - places.get(j)) < 100);
  expect(near.length / pairs.length).toBeGreaterThan(0.8);
});
