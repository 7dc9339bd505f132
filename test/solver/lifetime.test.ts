import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import { gridSystem, heldAtWall } from "../support/systems.js";

it("keeps its memory flat over a thousand cycles of create, solve and dispose", async () => {
  const system = JSON.stringify(gridSystem({ cells: 3, held: heldAtWall }));
  const { stdout } = await promisify(execFile)(process.execPath, ["--expose-gc", "test/solver/cycles.mjs", system]);
  const [warm, after] = JSON.parse(stdout);
  expect(after - warm).toBeLessThan(2e6);
});
