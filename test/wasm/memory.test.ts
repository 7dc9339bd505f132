import { execFileSync } from "node:child_process";
import { totalmem } from "node:os";
import { expect, it, onTestFinished, vi } from "vitest";
import { requireHostMemory } from "../../bindings/wasm/engine.js";
import { Workspace } from "../../bindings/wasm/workspace.js";

it("gives an arena's memory back, and zeroes it for the next", () =>
  Workspace.scoped((arena) => {
    const before = arena.engine.usedBytes;
    const { address } = arena.scoped((scratch) => scratch.child().doubles(1000).fill(3));
    expect(arena.engine.usedBytes).toBe(before);
    const again = arena.doubles(1000);
    expect([again.address, Math.max(...again.view)]).toEqual([address, 0]);
  }));

it("names the bytes that it cannot get, and goes on working above 2 GiB", () =>
  Workspace.scoped((arena) => {
    expect(() => arena.doubles(1e9)).toThrow(/8000000000 bytes/);
    arena.doubles(2 ** 28);
    const x = arena.doubles(2 ** 19).fill(2);
    expect(x.address).toBeGreaterThan(2 ** 31);
    expect(arena.kernels.dot(x.length, x, x)).toBe(2 ** 21);
  }));

it("is limited by the memory of the machine or its container, and not by what is called free", () => {
  onTestFinished(() => vi.restoreAllMocks());
  vi.spyOn(process, "availableMemory").mockReturnValue(2 ** 20);
  const container = vi.spyOn(process, "constrainedMemory").mockReturnValue(0);
  expect(() => requireHostMemory(totalmem())).not.toThrow();
  expect(() => requireHostMemory(totalmem() + 1)).toThrow(`has ${totalmem()} bytes`);
  container.mockReturnValue(2 ** 29);
  expect(() => requireHostMemory(2 ** 29 + 1)).toThrow(`has ${2 ** 29} bytes`);
});

it("gets the same answer from the relaxed-SIMD build, by other roundings", ({ skip }) => {
  const flag = "--experimental-wasm-relaxed-simd";
  if (!process.versions.node.startsWith("20.")) skip("only Node 20 can switch relaxed SIMD on and off");
  const run = (...flags) =>
    JSON.parse(
      execFileSync(process.execPath, [
        ...flags,
        ..."dist/cli.js model elasticity3d --cells 12 --method bddc --json".split(" "),
      ]),
    );
  const [plain, relaxed] = [run(), run(flag)];
  expect(relaxed.compliance / 0.952905183511).toBeCloseTo(1, 6);
  expect(relaxed.history).not.toEqual(plain.history);
});
