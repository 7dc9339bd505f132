import { format } from "prettier";
import { expect, it, vi } from "vitest";
import { reproduce } from "../../bindings/cli/reproduce.js";
import { failureOf } from "../support/systems.js";

vi.mock("../../bindings/studies/recorded.js", () => ({
  RECORDED: { "first-2001": { "Table 1, |Γ| = 2*n_C: iterations": 13 } },
}));

vi.mock("../../bindings/studies/index.js", async () => {
  const { Rows } = await import("../../bindings/studies/rows.js");
  const rows = new Rows("Table 1", "|Γ| = 2*n_C");
  const ten = (measured) => rows.printed("κ̃", 10, measured);
  const study = (name, usual, extra) => ({
    name,
    citation: "Šístek, A title",
    choices: ["A fitted constant."],
    omitted: ["Table 2."],
    async *rows(full) {
      yield* full ? [...usual, ...extra] : usual;
    },
  });
  const passing = [
    ten(9).near(1),
    ten(2).atMost(11, "A stand-in."),
    ten(20.5).equals(20, 1, "A misprint."),
    rows.unprinted("ratio", 0.5).belowOne("A trend."),
    ten(11).orDiffers("No load is given."),
    ten(30).orDiffers("No load is given."),
    rows.printed("iterations", 79, 15).atMost(79, "A stand-in."),
  ];
  const failing = [
    ten(8.9).near(1),
    ten(12).atMost(11, "A stand-in."),
    ten(10).equals(20, 1, "A misprint."),
    ten(8).atLeast(10, "A floor."),
    ten(21).between(5, 20, "A range."),
    ten(NaN).near(1),
    rows.printed("iterations", 79, 16).atMost(79, "A stand-in."),
    rows.printed("iterations", 13, 20).orDiffers("It matched when it was recorded."),
  ];
  return { STUDIES: [study("first-2001", passing, failing), study("second-2002", [ten(12).near(1)], [])] };
});

async function run(paper, options) {
  let text = "";
  const passed = await reproduce(paper, options, { write: (more) => (text += more) });
  return { passed, text };
}

it("prints each row's kind of check, with the choices and the notes, and passes despite a difference", async () => {
  const { passed, text } = await run("first-2001", {});
  expect(passed).toBe(true);
  expect(text).toMatch(/10 +20.5 +corrected +20 ± 1 +2 +ok +Table 1/);
  expect(text).toMatch(/10 +30 +different +± 1.5 +4 +differs/);
  expect(text).toMatch(/79 +15 +bounded +≤ 79 +13 +1 +ok/);
  expect(text).toMatch(/- A fitted constant.*- Table 2.*2\. A misprint.*4\. No load/s);
  expect(text).toContain(
    "2 figures matched, 1 corrected, 2 bounded and 1 different; 1 checks without a printed figure",
  );
  expect(await run(undefined, {})).toEqual({ passed: false, text: expect.stringContaining("FAILS") });
});

it("prints one JSON object, with the differences apart", async () => {
  const { passed, text } = await run("first-2001", { json: true, full: true });
  const { rows, differences, papers, totals } = JSON.parse(text);
  expect([passed, ...rows.map(({ ok }) => ok)]).toEqual([false, ...Array(6).fill(true), ...Array(8).fill(false)]);
  expect(Object.keys(rows[2]).join(" ")).toContain(
    "paper table case quantity published expected tolerance measured ok",
  );
  expect(rows[2]).toMatchObject({
    published: 10,
    expected: 20,
    measured: 20.5,
    kind: "corrected",
    reason: "A misprint.",
  });
  expect(rows[3]).toMatchObject({ published: null, kind: "unprinted", side: "atMost" });
  expect(differences).toMatchObject([
    { paper: "first-2001", published: 10, measured: 30, reason: "No load is given." },
  ]);
  expect(totals).toEqual({ matched: 2, corrected: 1, bounded: 2, different: 1, unprinted: 1, failed: 8 });
  expect(papers).toMatchObject([{ choices: ["A fitted constant."], omitted: ["Table 2."], totals }]);
});

it("prints a page that opens with the totals, and that Prettier leaves alone", async () => {
  const { text } = await run(undefined, { markdown: true, full: true });
  expect(text).toMatch(/^# .*\n\n\| source +\| matched \| corrected \| bounded \| different/);
  expect(text).toMatch(/\| all +\| 2 +\| 1 +\| 2 +\| 1 +\| 1 +\| 9 /);
  expect(text).toMatch(/--full --markdown.*## first-2001.*A misprint.*Differences:.*## second-2002/s);
  expect(await format(text, { parser: "markdown", printWidth: 120 })).toBe(text);
});

it("refuses an unknown paper, and two formats", async () => {
  expect((await failureOf(run("first-2000", {}))).message).toContain('Did you mean "first-2001"?');
  expect((await failureOf(run(undefined, { json: true, markdown: true }))).code).toBe("invalidOption");
});
