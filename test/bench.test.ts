// The benchmarks' bookkeeping. Nothing is timed here.
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { entriesNamed, loadEntries } from "../bench/catalogue.js";
import { MAIN_PAGE, readTable, withRows } from "../bench/page.js";

const entries = await loadEntries();
const idsOf = (name) => entriesNamed(entries, name).map(({ id }) => id);

it("finds a row or a table by its name", () => {
  expect(new Set(entries.map(({ id }) => id)).size).toBe(entries.length);
  expect(idsOf("direct/poisson2d-1024")).toEqual(["direct/poisson2d-1024"]);
  expect(idsOf("poisson2d 1024")).toEqual(["native/poisson2d-1024"]);
  expect(idsOf("levels")).toEqual(["levels/poisson3d-64", "levels/poisson3d-200"]);
  expect(() => idsOf("levels/poisson3d-65")).toThrow('Did you mean "levels/poisson3d-64"');
});

it("has a place in the manual for each table", () => {
  for (const { benchmark } of entries)
    expect(() => readTable(readFileSync(benchmark.page ?? MAIN_PAGE, "utf8"), benchmark.name)).not.toThrow();
});

it("replaces the measured row alone, and says so if it is from another machine", async () => {
  const benchmark = { name: "t", headings: ["problem", "s"], rows: [{}, {}, {}] };
  const page =
    "Before\n\n<!-- t -->\n\n| problem | s |\n|-|-|\n| a | 1 |\n| b | 2 |\n| b | 3 |\n| c | 4 |\n\nOn X.\n\n<!-- end -->\n\nAfter\n";
  const measuredOn = (note) => new Map([["b", { lines: [["b", 7]], note }]]);
  const elsewhere = await withRows(page, benchmark, measuredOn("On Y."));
  expect(elsewhere).toMatch(/^Before\n.*\nAfter\n$/s);
  expect(readTable(elsewhere, "t").lines.map(String)).toEqual(["a,1", "b,7", "c,4"]);
  expect(readTable(elsewhere, "t").notes).toEqual(["On X.", "b: On Y."]);
  expect(readTable(await withRows(elsewhere, benchmark, measuredOn("On X.")), "t").notes).toEqual(["On X."]);
  await expect(withRows(page, { ...benchmark, headings: ["problem", "ms"] }, measuredOn())).rejects.toThrow(
    "other columns",
  );
});
