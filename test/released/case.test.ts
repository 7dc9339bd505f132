// A case file of the last release keeps its result. The files beside this one are replaced only at a release.
import { readFileSync } from "node:fs";
import Ajv from "ajv";
import { expect, it } from "vitest";
import { reportOf, scratch } from "../cli/command.js";

const kept = (name) => readFileSync(new URL(name, import.meta.url), "utf8");

it("still gets the released result from the released case file", async () => {
  const path = scratch({ "case.json": kept("case.json"), "bracket.msh": readFileSync("examples/bracket.msh") });
  const near = (_, value) =>
    typeof value === "number" ? expect.closeTo(value, 7 - Math.log10(Math.max(Math.abs(value), 1e-3))) : value;
  expect(await reportOf("solve", [path("case.json")])).toMatchObject(JSON.parse(kept("case-result.json"), near));
});

it("still finds that file in the schema", () => {
  const conforms = new Ajv().compile(JSON.parse(readFileSync("case.schema.json", "utf8")));
  expect(conforms(JSON.parse(kept("case.json"))), JSON.stringify(conforms.errors)).toBe(true);
});
