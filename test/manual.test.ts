// Every example of the manual runs. Those of the README and the guide to embedding do so in package.test.ts.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { command, scratch } from "./cli/command.js";
import { blocksOf, outputOf } from "./support/examples.js";

const PAGES = readdirSync("docs")
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);

it.each(PAGES.filter((page) => page !== "docs/embedding.md" && blocksOf(page, "js").length > 0))(
  "prints what the last comment of each example in %s says",
  (page) => {
    const sources = blocksOf(page, "js");
    // On one page, an example may go on from the one before it.
    const programs = page.includes("classical") ? [sources.join("\n")] : sources;
    const printed = programs.map((program) => outputOf("--input-type=module", "--eval", program));
    expect(printed.join("\n").split("\n")).toEqual(sources.map((source) => source.split("// ").at(-1).split("\n")[0]));
  },
);

// Lines for the reader's own files, and those for MPI, have their counterparts in cli/ and mpi/.
const COMMANDS = PAGES.flatMap((page) =>
  blocksOf(page, "sh")
    .join("")
    .replace(/\\\n +/g, "")
    .split("\n"),
)
  .map((line) => /^(?:npx )?substruct (model .*|(?:solve|modes) examples\/.*)/.exec(line)?.[1])
  .filter(Boolean);

it.each(COMMANDS)("runs substruct %s", async (line) => {
  const path = scratch();
  const { status, stderr } = await command(
    line.replace(/(--out|--report) (\S+)/g, (_, flag, name) => `${flag} ${path(name)}`),
  );
  expect([stderr, status]).toEqual(["", 0]);
});

it.each(["README.md", ...PAGES])("has no broken link in %s", (page) => {
  const anchorsOf = (path) =>
    [...readFileSync(path, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = [...readFileSync(page, "utf8").matchAll(/\]\(([^):#]*)(?:#([^)]*))?\)/g)].filter(
    ([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
