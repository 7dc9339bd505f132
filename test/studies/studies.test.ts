import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { STUDIES } from "../../bindings/studies/index.js";
import { ritzValues } from "../../bindings/studies/ritz-values.js";
import { judge } from "../../bindings/studies/verdict.js";

const ROWS = 5;

it.each(STUDIES)("meets the first published figures of $name", async (study) => {
  const rows = [];
  for await (const measured of study.rows(false)) {
    const row = judge(study.name, measured);
    if (row.verdict !== "differs" && rows.push(row) === ROWS) break;
  }
  expect(rows.length).toBe(ROWS);
  expect(rows.filter(({ verdict }) => verdict !== "ok")).toEqual([]);
  expect(rows.filter(({ kind, recorded }) => kind === "bounded" && recorded === undefined)).toEqual([]);
});

it("finds outlying eigenvalues with their multiplicities", async () => {
  const low = [0.01, 0.01, 0.01, 0.05, 0.05, 0.3];
  const values = Array.from({ length: 400 }, (_, i) => low[i] ?? (i === 399 ? 5 : 1 + i / 200));
  const stiffness = values.map((_, i) => 1 + (i % 7));
  const pair = {
    size: values.length,
    operator: async (x) => x.map((entry, i) => entry * stiffness[i]),
    preconditioner: async (r) => r.map((entry, i) => (entry * values[i]) / stiffness[i]),
  };
  const found = await ritzValues(pair);
  expect([...found.subarray(0, 6), found.at(-1)]).toEqual([...low, 5].map((value) => expect.closeTo(value, 8)));
});

it("has the totals of the page of results in the README", () => {
  const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
  const [matched, corrected, bounded, different] = read("docs/results.md")
    .match(/^\| all .*/m)[0]
    .match(/\d+/g);
  const stated = read("README.md").match(/^## Published results\n[^#]*/m)[0];
  expect(stated.replaceAll(",", "").match(/\d+/g)).toEqual([matched, corrected, bounded, different]);
});
