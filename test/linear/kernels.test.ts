import fc from "fast-check";
import { expect, it } from "vitest";
import { SparseMatrix } from "substruct";
import { Analysis, orderRows } from "../../bindings/linear/analysis.js";
import { blockDataOf, BlockMatrix } from "../../bindings/linear/block-matrix.js";
import { CholeskyFactor } from "../../bindings/linear/cholesky.js";
import { DenseMatrix } from "../../bindings/linear/dense-matrix.js";
import { joinLists, sequence } from "../../bindings/linear/lists.js";
import { Workspace } from "../../bindings/wasm/workspace.js";
import { denseSolve, gridSystem, randomVector, relativeError, tripletsOf } from "../support/systems.js";

const between = (min, max) => fc.integer({ min, max });
const forAll = (arbitraries, check) =>
  fc.assert(
    fc.asyncProperty(fc.record(arbitraries), (input) => Workspace.scoped((arena) => check(arena, input))),
    { seed: 7, numRuns: 40 },
  );
const randomDense = (arena, rows, columns, seed) =>
  DenseMatrix.over(arena.doubles(randomVector(rows * columns, seed)), rows, columns);

it("multiplies dense matrices of any shape, transposed or not", () =>
  forAll(
    { m: between(1, 23), n: between(1, 210), k: between(1, 300), flipA: fc.boolean(), flipB: fc.boolean() },
    (arena, { m, n, k, flipA, flipB }) => {
      const a = flipA ? randomDense(arena, k, m, 3).transposed : randomDense(arena, m, k, 3);
      const b = flipB ? randomDense(arena, n, k, 5).transposed : randomDense(arena, k, n, 5);
      const exact = randomVector(m * n, 9).map((c, at) =>
        sequence(k).reduce((sum, l) => sum - 2 * a.get(at % m, l) * b.get(l, Math.floor(at / m)), c),
      );
      expect(relativeError(randomDense(arena, m, n, 9).addProduct(-2, a, b).values.view, exact)).toBeLessThan(1e-13);
    },
  ));

it("inverts and diagonalizes definite dense matrices", () =>
  forAll({ n: between(1, 90) }, (arena, { n }) => {
    const root = randomDense(arena, n, n, n);
    const a = DenseMatrix.identity(arena, n).addProduct(1, root, root.transposed);
    const identity = DenseMatrix.identity(arena, n).values.copy();
    expect(relativeError(a.times(arena, a.inverseOfDefinite(arena)).values.view, identity)).toBeLessThan(1e-11);
    const { values, vectors } = a.eigen(arena);
    const diagonal = vectors.transposed.times(arena, a.times(arena, vectors)).values.view;
    expect(
      relativeError(
        diagonal,
        identity.map((one, at) => one * values[at % n]),
      ),
    ).toBeLessThan(1e-12);
    const l = a.copy(arena);
    l.factorCholesky();
    const divided = a.copy(arena).divideByTriangle(l.transposed).divideByTriangle(l);
    expect(relativeError(divided.values.view, identity)).toBeLessThan(1e-11);
  }));

/** Diagonally dominant and symmetric, with every third diagonal entry negative if `signed`. */
function randomSymmetric(size, perRow, signed) {
  const triplets = { size, rows: [], columns: [], values: [] };
  const add = (i, j, value) => triplets.rows.push(i) + triplets.columns.push(j) + triplets.values.push(value);
  const sign = (i) => (signed && i % 3 === 0 ? -1 : 1);
  randomVector(size * perRow, size + 1000).forEach((value, at) => {
    const [i, j] = [at % size, Math.floor(Math.abs(value) * 1e6) % size];
    for (const [p, q] of i === j
      ? []
      : [
          [i, j],
          [j, i],
        ]) {
      add(p, q, value);
      add(p, p, sign(p));
    }
  });
  for (let i = 0; i < size; i++) add(i, i, sign(i));
  return triplets;
}

const sparseCase = { nodes: between(1, 110), block: between(1, 6), perRow: between(0, 5) };
const load = (arena, triplets, group, lower = false) =>
  BlockMatrix.load(arena, blockDataOf(SparseMatrix.fromTriplets(triplets))).extract(arena, {
    rows: sequence(triplets.size),
    group,
    lower,
  });

it("multiplies by block matrices, their transposes and their lower triangles", () =>
  forAll(sparseCase, (arena, { nodes, block, perRow }) => {
    const triplets = randomSymmetric(nodes * block, perRow, true);
    const skewed = { ...triplets, values: triplets.values.map((value, e) => value * (1 + (e % 3))) };
    const flipped = { ...skewed, rows: skewed.columns, columns: skewed.rows };
    const x = randomVector(triplets.size);
    const lower = load(arena, triplets, block, true);
    for (const [matrix, entries, symmetric, transpose] of [
      [lower, triplets, true],
      [lower.expandSymmetric(arena), triplets],
      [load(arena, skewed, block), skewed],
      [load(arena, skewed, block), flipped, false, true],
      [load(arena, skewed, block).transpose(arena), flipped],
    ]) {
      const exact = x.map(() => 0);
      entries.values.forEach((value, e) => (exact[entries.rows[e]] += value * x[entries.columns[e]]));
      const y = arena.doubles(x.length);
      matrix.multiply(arena.doubles(x), y, symmetric, transpose);
      expect(relativeError(y.view, exact)).toBeLessThan(1e-13);
    }
  }));

it("solves by sparse Cholesky as a dense solve does, for one and many right-hand sides", () =>
  forAll(
    { ...sparseCase, ordering: fc.constantFrom("minimumDegree", "nestedDissection"), count: between(1, 6) },
    (arena, input) => {
      const { nodes, block, perRow, ordering, count } = input;
      const triplets = randomSymmetric(nodes * block, perRow, false);
      const { size } = triplets;
      const matrix = load(arena, triplets, block);
      const analysis = new Analysis(arena, matrix, orderRows(arena, matrix, {}, ordering).order);
      const sides = randomVector(size * count, 77777);
      const columns = arena.doubles(sides);
      new CholeskyFactor(arena, analysis, matrix).solveMany(columns, count);
      expect(relativeError(columns.view.slice(-size), denseSolve(triplets, sides.slice(-size)))).toBeLessThan(1e-12);
      const indefinite = load(arena, randomSymmetric(size, perRow, true), block);
      expect(new CholeskyFactor(arena, analysis, indefinite).negativePivot % 3).toBe(0);
    },
  ));

it("orders a grid with far less fill than its band", () =>
  Workspace.scoped((arena) => {
    const matrix = load(arena, tripletsOf(gridSystem({ cells: 16 })), 1);
    const fill = (order) => new Analysis(arena, matrix, order).nonzeros;
    expect(fill(orderRows(arena, matrix, {}, "nestedDissection").order)).toBeLessThan(
      0.55 * fill(sequence(matrix.rows)),
    );
    expect(fill(orderRows(arena, matrix, {}, "minimumDegree").order)).toBeLessThan(0.75 * fill(sequence(matrix.rows)));
  }));

it("orders a plane grid within a fifth of the fill of George's dissection", () =>
  Workspace.scoped((arena) => {
    const side = 255;
    const pairs = [];
    for (let node = 0; node < side ** 2; node++)
      for (const other of [-1, 0, 1].flatMap((down) => [-1, 0, 1].map((across) => node + down * side + across)))
        if (other >= 0 && other < side ** 2 && Math.abs((other % side) - (node % side)) < 2) pairs.push([node, other]);
    const [rows, columns] = [0, 1].map((k) => pairs.map((pair) => pair[k]));
    const triplets = { size: side ** 2, rows, columns, values: rows.map(() => 1) };
    const dissect = (x, y, width, height, [right, down] = [1, side]) => {
      if (width === 0) return [];
      const half = (width - 1) / 2;
      const halves = [x, x + half + 1].flatMap((from) => (half ? dissect(y, from, height, half, [down, right]) : []));
      return [...halves, ...Array.from({ length: height }, (_, k) => (x + half) * right + (y + k) * down)];
    };
    const matrix = load(arena, triplets, 1);
    const fill = (order) => new Analysis(arena, matrix, order).nonzeros;
    expect(fill(orderRows(arena, matrix, {}, "nestedDissection").order)).toBeLessThan(
      1.2 * fill(Int32Array.from(dissect(0, 0, side, side))),
    );
  }));

it("finds the lightest vertex cut that a search of all subsets finds", () =>
  forAll({ size: between(4, 12), seed: between(1, 1e6) }, (arena, { size, seed }) => {
    const draws = randomVector(size * (size + 1), seed).map((draw) => (1e6 * Math.abs(draw)) % 1);
    const vertices = [...sequence(size)];
    const joined = (u, v) => u !== v && draws[Math.min(u, v) * size + Math.max(u, v)] < 1.2 / Math.abs(u - v);
    const lists = vertices.map((v) => vertices.filter((u) => joined(u, v)));
    // The heavy ends are the sources and the sinks, so that the cut has to be sought between them.
    const roles = vertices.map((v) => (v < 2 ? 1 : v >= size - 2 ? 2 : 0));
    const weights = vertices.map((v) => Math.ceil((roles[v] ? 30 : 5) * draws[size * size + v]));
    const weightOf = (cut) => cut.reduce((sum, v) => sum + weights[v], 0);
    const parts = (cut) => {
      const reached = new Set(vertices.filter((v) => roles[v] === 1 && !cut.includes(v)));
      for (const v of reached) for (const u of lists[v]) if (!cut.includes(u)) reached.add(u);
      return [...reached].every((v) => roles[v] !== 2);
    };
    const subsets = Array.from({ length: 2 ** size }, (_, bits) => vertices.filter((v) => (bits >> v) & 1));

    const { starts, items } = joinLists(lists);
    const graph = arena.record("Graph", {
      size,
      starts: arena.ints(starts),
      neighbours: arena.ints(items),
      weights: arena.ints(weights),
    });
    const side = arena.ints(size);
    arena.kernels.lightestCut(graph, arena.ints(roles), side);
    const found = vertices.filter((v) => side.view[v] === 2);
    expect(parts(found)).toBe(true);
    expect(weightOf(found)).toBe(Math.min(...subsets.filter(parts).map(weightOf)));
    for (const v of vertices) for (const u of lists[v]) expect(side.view[u] + side.view[v]).not.toBe(1);
  }));

it("prolongs and restricts by blocks of any shape as their entries say", () =>
  forAll(
    { rows: between(1, 300), shape: fc.constantFrom([1, 1], [2, 2], [2, 3], [3, 3], [3, 6], [6, 6], [6, 7]) },
    (arena, { rows, shape: [height, width] }) => {
      const lists = Array.from({ length: rows }, (_, row) => [0, 3, 7].slice(row % 4).map((k) => (row + k) % 11));
      const { starts, items } = joinLists(lists);
      const values = Float32Array.from(randomVector(items.length * height * width, 3));
      const p = arena.record("SingleBlocks", {
        height,
        width,
        starts: arena.ints(starts),
        columns: arena.ints(items),
        values: arena.singles(values),
      });
      const [fine, coarse] = [randomVector(rows * height, 5), randomVector(11 * width, 7)];
      const [prolonged, restricted] = [fine.slice(), coarse.slice()];
      let at = 0;
      for (const [row, list] of lists.entries())
        for (const column of list)
          for (let i = row * height; i < (row + 1) * height; i++)
            for (let j = column * width; j < (column + 1) * width; j++, at++) {
              prolonged[i] += values[at] * coarse[j];
              restricted[j] += values[at] * fine[i];
            }
      for (const restrict of [false, true]) {
        const [x, y] = [arena.doubles(fine), arena.doubles(coarse)];
        arena.kernels.transfer(p, rows, restrict, x, y);
        expect(relativeError(x.view, restrict ? fine : prolonged)).toBeLessThan(1e-14);
        expect(relativeError(y.view, restrict ? restricted : coarse)).toBeLessThan(1e-14);
      }
    },
  ));

it.each([2, 7, 30])("partitions a grid into %i connected parts of like size", (count) =>
  Workspace.scoped((arena) => {
    const side = 60;
    const lists = Array.from({ length: side * side }, (_, v) =>
      [v % side > 0 && v - 1, v % side < side - 1 && v + 1, v - side, v + side].filter(
        (u) => u !== false && u >= 0 && u < side * side,
      ),
    );
    const starts = [0];
    for (const list of lists) starts.push(starts.at(-1) + list.length);
    const [ones, parts] = [arena.ints(starts.at(-1)).fill(1), arena.ints(lists.length)];
    const graph = arena.record("Graph", {
      size: lists.length,
      starts: arena.ints(starts),
      neighbours: arena.ints(lists.flat()),
      strengths: ones,
      weights: ones,
    });
    expect(arena.kernels.partitionGraph(graph, count, parts)).toBe(count);
    const labels = parts.copy();
    for (let part = 0; part < count; part++) {
      const reached = new Set([labels.indexOf(part)]);
      for (const v of reached) for (const u of lists[v]) if (labels[u] === part) reached.add(u);
      expect(reached.size).toBe(labels.filter((label) => label === part).length);
      expect(reached.size).toBeLessThan((1.25 * lists.length) / count);
    }
  }),
);

it("builds one matrix from triplets, rows, columns and a triangle", () => {
  const matrix = SparseMatrix.fromTriplets({
    size: 2,
    rows: [1, 0, 1, 1, 0],
    columns: [1, 0, 0, 1, 1],
    values: [1, 2, 5, 2, 5],
  });
  expect([...matrix.multiply([1, 10])]).toEqual([52, 35]);
  expect(SparseMatrix.fromCsr({ size: 2, rowStarts: [0, 2, 4], columns: [1, 0, 0, 1], values: [5, 2, 5, 3] })).toEqual(
    matrix,
  );
  expect(
    SparseMatrix.fromCsc({ size: 2, columnStarts: [0, 2, 3], rows: [0, 1, 1], values: [2, 5, 3], triangle: "lower" }),
  ).toEqual(matrix);
  expect(() => SparseMatrix.fromTriplets({ size: 1, rows: [1], columns: [1], values: [1] })).toThrow(/start at 1/);
});

it("takes a tooth off the border between two parts, but drains no small part", () =>
  Workspace.scoped((arena) => {
    const side = 8;
    const corners = (cell) => [0, 1, side + 2, side + 1].map((offset) => cell + Math.floor(cell / side) + offset);
    const cells = [...sequence(side ** 2)];
    const [starts, nodes] = [arena.ints(sequence(cells.length + 1, 0, 4)), arena.ints(cells.flatMap(corners))];
    const nodeCount = (side + 1) ** 2;
    const [edgeStarts, neighbours] = arena.collect((kernels) =>
      kernels.faceGraph(cells.length, starts, nodes, nodeCount, 0.55, 2),
    );
    const faces = arena.record("Graph", { size: cells.length, starts: edgeStarts, neighbours });
    const straight = cells.map((cell) => (cell === side + 1 ? 2 : Number(cell % side >= side / 2)));
    const parts = arena.ints(straight.with(4.5 * side - 1, 1));
    expect(arena.kernels.smoothBorders(faces, starts, nodes, nodeCount, 3, parts)).toBe(3);
    expect([...parts.view]).toEqual(straight);
  }));
