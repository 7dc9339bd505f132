import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect } from "vitest";

export function outputOf(...args: string[]): string {
  return execFileSync(process.execPath, args, { encoding: "utf8", env: { ...process.env, FORCE_COLOR: "0" } }).trim();
}

/** Each example of a page must print what its last comment says. */
export function expectExamples(page: string): void {
  const examples = [...readFileSync(page, "utf8").matchAll(/```js\n(.*?)```/gs)];
  expect(examples.length).toBeGreaterThan(0);
  for (const [, source] of examples)
    expect(outputOf("--input-type=module", "--eval", source)).toBe(source.split("// ").at(-1).trim());
}
