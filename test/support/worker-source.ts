import { readFileSync } from "node:fs";

export const source = readFileSync(new URL("../../dist/web-worker.js", import.meta.url), "utf8");
