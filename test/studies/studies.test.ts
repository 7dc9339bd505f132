import { expect, it } from "vitest";
import { STUDIES } from "../../bindings/studies/index.js";
import { passes } from "../../bindings/studies/verdict.js";

const ROWS = 5;

it.each(STUDIES)("meets the first published figures of $name", async (study) => {
  const rows = [];
  for await (const row of study.rows(false)) if (rows.push(row) === ROWS) break;
  expect(rows.length).toBeGreaterThan(0);
  expect(rows.filter((row) => !passes(row))).toEqual([]);
});
