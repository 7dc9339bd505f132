import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

export function outputOf(...args: string[]): string {
  return execFileSync(process.execPath, args, { encoding: "utf8", env: { ...process.env, FORCE_COLOR: "0" } }).trim();
}

export function blocksOf(page: string, language: string): string[] {
  const blocks = readFileSync(page, "utf8").matchAll(new RegExp("```" + language + "\n(.*?)```", "gs"));
  return Array.from(blocks, ([, source]) => source);
}
