// Builds the manual, the reference and the playground as one static site, and fails on a broken link.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Application, JSX } from "typedoc";
import { build } from "vite";

const SITE = resolve("build/site");

/** The pages in the order of the table of starting points, and then any others. */
function manualPages(): string[] {
  const named = readFileSync("docs/README.md", "utf8").match(/(?<=\()[\w-]+\.md/g) ?? [];
  const all = readdirSync("docs").filter((name) => name.endsWith(".md"));
  const pages = Array.from(new Set(["README.md", ...named, ...all]), (name) => `docs/${name}`);
  return [...pages, "CHANGELOG.md", "CONTRIBUTING.md"];
}

async function writeManual(): Promise<void> {
  const app = await Application.bootstrapWithPlugins({
    readme: "README.md",
    projectDocuments: manualPages(),
    customCss: "scripts/site.css",
    sortEntryPoints: false,
    headings: { readme: false, document: false },
    highlightLanguages: ["js", "ts", "json", "sh", "html"],
  });
  app.renderer.hooks.on("sidebar.begin", (context) =>
    JSX.createElement(
      "p",
      null,
      JSX.createElement("a", { href: context.relativeURL("playground/index.html") }, "Open the playground"),
    ),
  );
  const project = await app.convert();
  if (!project) throw new Error("The sources could not be read.");
  // A document is named after its file, unless it is given its title.
  for (const page of project.documents ?? []) page.name = /^# (.*)/.exec(page.content[0].text)?.[1] ?? page.name;
  app.validate(project);
  await app.generateDocs(project, SITE);
  if (app.logger.hasErrors() || app.logger.hasWarnings()) throw new Error("The manual has the faults above.");
}

function brokenLinks(): string[] {
  const paths = readdirSync(SITE, { recursive: true, encoding: "utf8" }).map((name) => join(SITE, name));
  // What the manual links to, such as an example page, is copied to media/ as it is.
  const isPage = (path: string): boolean => path.endsWith(".html") && dirname(path) !== join(SITE, "media");
  const pages = new Map(paths.filter(isPage).map((path) => [path, readFileSync(path, "utf8")]));
  return [...pages].flatMap(([page, text]) =>
    [...text.matchAll(/ (?:href|src)="([^":#]*)(?:#([^"]*))?"/g)]
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), decodeURI(file)) : page;
        return !existsSync(target) || (anchor && pages.get(target)?.includes(`id="${decodeURI(anchor)}"`) === false);
      })
      .map(([link]) => `${page}:${link}`),
  );
}

await writeManual();
await build({ root: "playground", logLevel: "warn", build: { outDir: join(SITE, "playground") } });
const broken = brokenLinks();
if (broken.length > 0) throw new Error(`The site has broken links:\n${broken.join("\n")}`);
console.log(`The site is in ${SITE}.`);
