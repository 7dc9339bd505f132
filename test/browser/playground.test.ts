// The playground's static build, used as a visitor would.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { boxMesh } from "substruct/fem";
import { build } from "vite";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { launchChromium, launchFirefox, serveFolder } from "../../scripts/browsers.js";
import { reportOf, scratch } from "../cli/command.js";
import { hasChromium, hasFirefox } from "./support.js";

const NAME = '<b>&"';
const BRACKET = readFileSync("examples/bracket.msh", "utf8");
/** A cube with sides of 20, as nodes and cells alone. */
const CUBE = (({ points, blocks: [{ nodes }] }) => {
  const lines = (values, width) =>
    Array.from({ length: values.length / width }, (_, k) => [k + 1, ...values.slice(width * k, width * (k + 1))]);
  const [places, cells] = [
    lines(
      points.map((x) => 20 * x),
      3,
    ),
    lines(
      nodes.map((node) => node + 1),
      8,
    ),
  ];
  return ["*NODE", ...places, "*ELEMENT, TYPE=C3D8", ...cells, ""].join("\n");
})(boxMesh(3, 6));

describe.skipIf(!hasChromium)("the playground", () => {
  const requests = [];
  const errors = [];
  let outDir, site, browser, page;

  beforeAll(async () => {
    outDir = mkdtempSync(join(tmpdir(), "substruct-"));
    await build({ root: "playground", logLevel: "error", build: { outDir } });
    [site, browser] = await Promise.all([serveFolder(outDir), launchChromium()]);
    page = await browser.newPage({ viewport: { width: 360, height: 640 } });
    page.on("request", (request) => requests.push(`${request.method()} ${request.url()}`));
    page.on("pageerror", (error) => errors.push(error));
    await page.goto(`${site.url}/index.html`);
  }, 60_000);
  afterAll(async () => {
    await browser?.close();
    site?.close();
    rmSync(outDir, { recursive: true });
  });

  const status = (text) => page.locator("#status", { hasText: text }).waitFor({ timeout: 90_000 });
  const compliances = async () => (await page.locator("#runs td:last-child").allTextContents()).map(Number);
  const drop = (name, content) =>
    page.evaluate(
      ([name, content]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([content], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
      },
      [name, content],
    );

  const download = async (label) => {
    const link = page.locator("#downloads a", { hasText: label });
    const [file] = await Promise.all([page.waitForEvent("download"), link.press("Enter")]);
    return readFileSync(await file.path(), "utf8");
  };
  /** At shares of the canvas's width and height. */
  const click = async (across, down) => {
    const { width, height } = await page.locator("#canvas").boundingBox();
    await page.click("#canvas", { position: { x: across * width, y: down * height } });
  };
  const picture = async () => (await page.locator("#canvas").screenshot()).toString("base64");
  const fact = (label) => page.locator("#facts tr", { hasText: label }).locator("td").allTextContents();

  it("opens on the solved bracket, fits a phone, and answers the keyboard", async () => {
    await status("Solved");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    // The two bolts share the total force of 500 N.
    const lifts = (await fact("Reaction")).map((text) => parseFloat(text.split(",")[2]));
    expect(lifts[0] + lifts[1]).toBeCloseTo(500, 0);
    const pictures = new Set();
    for (const [id, key] of [
      ["canvas", "ArrowLeft"],
      ["deform", "End"],
      ["cut", "ArrowDown"],
      ["canvas", "ArrowRight"],
    ]) {
      await page.press(`#${id}`, key);
      await page.focus("#colouring");
      pictures.add(await picture());
    }
    expect(pictures.size).toBe(4);
  });

  it("holds and loads clicked faces of a mesh without groups, and gets the command line's answer", async () => {
    await drop(`${NAME}.inp`, CUBE);
    await status("Nothing is held");
    expect(await page.isDisabled("#solve")).toBe(true);
    await click(0.35, 0.55);
    await page.click(".picker >> text=Load");
    await click(0.5, 0.3);
    const places = await page.locator("[name=place]").evaluateAll((inputs) => inputs.map(({ value }) => value));
    expect(places).toEqual([expect.stringMatching(/^face:.*,0,/), expect.stringMatching(/^face:.*,20$/)]);
    await page.fill("[name=value]", "0, 30, -400");
    await page.press("#solve", "Enter");
    await status("Solved");
    expect(await fact("Reaction")).toEqual(["0, -30, 400\u00a0N"]);
    expect(await page.locator("b").allTextContents()).toEqual(["Open"]);

    const written = await download("Case file");
    const path = scratch({ [`${NAME}.inp`]: CUBE, "case.json": written });
    await click(0.5, 0.3);
    const [, point, moved] = /At \((.*)\)Displacement (\S+) mm/.exec(await page.textContent("#probe"));
    const { compliance, probes } = await reportOf("solve", [path("case.json"), "--probe", point]);
    expect((await compliances())[0] / compliance).toBeCloseTo(1, 6);
    // The picture interpolates lengths on triangles, and the command line vectors on cells.
    expect(moved / Math.hypot(...probes[0].values.displacement)).toBeCloseTo(1, 1);
    expect(await download("Results")).toMatch(/^<\?xml.*Name="vonMises".*<\/VTKFile>\n$/s);

    // The code on show is a program that gets the same.
    const [name, whole] = [`${NAME}.inp`, path(`${NAME}.inp`)].map((text) => JSON.stringify(text));
    const code = (await page.textContent("#code")).replace(name, whole);
    const input = `${code}\nconsole.log(String(x.reduce((sum, value, i) => sum + value * rhs[i], 0)));`;
    expect(execFileSync(process.execPath, ["--input-type=module"], { input }) / compliance).toBeCloseTo(1, 6);

    await drop("case.json", written);
    await page.locator("#asked", { hasText: places[1] }).waitFor();
    await status("Solved");
    expect((await compliances())[0] / compliance).toBeCloseTo(1, 6);
    await page.click("#bare");
    await status("Nothing is held");
    await page.click("#add");
  });

  it("cancels, and names a field that it cannot read", async () => {
    await page.evaluate(() => ["solve", "cancel"].forEach((id) => document.getElementById(id).click()));
    await status("Cancelled");
    await expect.poll(() => page.workers().length, { timeout: 30_000 }).toBe(0);
    await page.fill("#young", "1,5");
    await page.press("#young", "Enter");
    await status("Not solved");
    expect(await page.textContent("#error")).toContain("Young's modulus needs one number");
  });

  it("runs a deck as written, and swings its mode", async () => {
    await drop("fork.inp", readFileSync("examples/tuning-fork.inp", "utf8"));
    await status("2 steps as written");
    const { steps } = await reportOf("run examples/tuning-fork.inp");
    expect(/[\d.]+/.exec(await fact("mode 3"))[0] / steps[1].frequencies[2]).toBeCloseTo(1, 5);
    await page.selectOption("#colouring", "Step 2, mode 3");
    expect(await picture()).not.toBe(await picture());
  });

  it("says how to mesh a CAD file", async () => {
    await drop("my part.STEP", "ISO-10303-21;");
    await status("Gmsh");
    expect(await page.textContent("#command")).toMatch(/^gmsh 'my part.STEP' -3 .* -o 'my part.msh'$/);
  });

  it("shows the message for a broken file", async () => {
    await drop("cut.msh", BRACKET.slice(0, 100_000));
    await status("Not solved");
    expect(await page.textContent("#error")).toMatch(/^cut\.msh\D+\d+/);
  });

  it("compares methods on a matrix", async () => {
    // With b = A·1, the compliance is the sum of all entries.
    await drop(
      "springs.mtx",
      "%%MatrixMarket matrix coordinate real symmetric\n3 3 5\n1 1 4\n2 1 -1\n2 2 3\n3 2 -1\n3 3 2\n",
    );
    await status("Solved");
    await page.press("#compare", "Space");
    await status("Compared");
    expect(await compliances()).toEqual([5, 5, 5]);
    expect(await page.locator("#chart polyline").count()).toBe(3);
  });

  it.runIf(hasFirefox)("solves the bracket in Firefox too", async () => {
    const firefox = await launchFirefox();
    onTestFinished(() => firefox.close());
    const tab = await firefox.newPage();
    await tab.goto(`${site.url}/index.html`);
    const shown = () => tab.evaluate(() => document.getElementById("status").textContent);
    await expect.poll(shown, { timeout: 40_000 }).toContain("Solved");
  });

  it("solves with the one-file build, from a script tag", async () => {
    const tab = await browser.newPage();
    await tab.addScriptTag({ path: "dist/substruct.min.js" });
    const middle = await tab.evaluate(async () => {
      const { assemble, boxMesh, solve } = window.substruct;
      const problem = { physics: "poisson", load: 1, fixed: [{ group: "x:min" }, { group: "x:max" }] };
      const { system, rhs } = await assemble(boxMesh(2, 20), problem);
      return Math.max(...(await solve(system, rhs, { threads: 2, method: "bddc" })).x);
    });
    expect(middle).toBeCloseTo(1 / 8, 6);
  });

  it("has fetched nothing but its own files, and thrown nothing", () => {
    expect(requests.filter((request) => !request.replace("blob:", "").startsWith(`GET ${site.url}/`))).toEqual([]);
    expect(errors).toEqual([]);
  });
});
