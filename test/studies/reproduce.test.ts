import { format } from "prettier";
import { expect, it, vi } from "vitest";
import { reproduce } from "../../bindings/cli/reproduce.js";
import { failureOf } from "../support/systems.js";

vi.mock("../../bindings/studies/index.js", () => {
  const common = { table: "Table 1", case: "|Γ| = 2*n_C", quantity: "κ̃", published: 10, tolerance: 1 };
  const study = (name, usual, extra) => ({
    name,
    citation: "Šístek, A title",
    misses: extra.length > 0 ? "the last four." : undefined,
    async *rows(full) {
      for (const row of full ? [...usual, ...extra] : usual) yield { ...common, ...row };
    },
  });
  const departure = { expected: 20, reason: "A misprint." };
  const passing = [{ measured: 9 }, { measured: 2, atMost: true }, { measured: 20.5, departure }];
  const failing = [{ measured: 8.9 }, { measured: 12, atMost: true }, { measured: 10, departure }, { measured: NaN }];
  return { STUDIES: [study("first-2001", passing, failing), study("second-2002", [{ measured: 12 }], [])] };
});

async function run(paper, options) {
  let text = "";
  const passed = await reproduce(paper, options, { write: (more) => (text += more) });
  return { passed, text };
}

it("prints a verdict for each row, and the reasons for departures", async () => {
  const { passed, text } = await run("first-2001", {});
  expect(passed).toBe(true);
  expect(text).toMatch(/10 +20 +± 1 +20.5 +ok +Table 1/);
  expect(text).toContain("A misprint.\n3 of 3 rows pass.\nRows that fail with `--full`: the last four.");
  expect(await run(undefined, {})).toEqual({ passed: false, text: expect.stringContaining("FAILS") });
});

it("prints one JSON object", async () => {
  const { passed, text } = await run("first-2001", { json: true, full: true });
  const { rows } = JSON.parse(text);
  expect([passed, ...rows.map(({ ok }) => ok)]).toEqual([false, true, true, true, false, false, false, false]);
  expect(Object.keys(rows[2]).join(" ")).toBe("paper table case quantity published expected tolerance measured ok");
  expect(rows[2]).toMatchObject({ paper: "first-2001", published: 10, expected: 20, measured: 20.5 });
});

it("prints a page that Prettier leaves alone", async () => {
  const { text } = await run(undefined, { markdown: true, full: true });
  expect(text).toMatch(/## first-2001.*A misprint.*## second-2002/s);
  expect(await format(text, { parser: "markdown", printWidth: 120 })).toBe(text);
});

it("refuses an unknown paper, and two formats", async () => {
  expect((await failureOf(run("first-2000", {}))).message).toContain('Did you mean "first-2001"?');
  expect((await failureOf(run(undefined, { json: true, markdown: true }))).code).toBe("invalidOption");
});
