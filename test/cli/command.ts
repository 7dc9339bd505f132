import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { run } from "../../bindings/cli/run.js";

/** Runs the words of `line` and then `more`, whose items may hold spaces. */
export async function command(line: string, more: string[] = [], isTTY = false) {
  const seen = { stdout: "", stderr: "" };
  const stream = (name) => ({ isTTY, write: (text) => (seen[name] += text) });
  const status = await run([...line.split(" "), ...more], { stdout: stream("stdout"), stderr: stream("stderr") });
  return { status, ...seen };
}

/** What `--json` prints for a command that must succeed. */
export async function reportOf(line: string, more: string[] = []) {
  const { status, stdout, stderr } = await command(line, [...more, "--json"]);
  expect([stderr, status]).toEqual(["", 0]);
  return JSON.parse(stdout);
}

/** A folder with these files that lasts for one test. The result gives the path of a name in it. */
export function scratch(files: Record<string, string | Uint8Array> = {}): (name?: string) => string {
  const folder = mkdtempSync(join(tmpdir(), "substruct-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return (name = "") => join(folder, name);
}
