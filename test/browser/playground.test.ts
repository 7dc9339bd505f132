// The playground's static build, used as a visitor would.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "vite";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { launchChromium, launchFirefox, serveFolder } from "../../scripts/browsers.js";
import { reportOf, scratch } from "../cli/command.js";
import { hasChromium, hasFirefox } from "./support.js";

const NAME = '<b>&"';
const BRACKET = readFileSync("examples/bracket.msh", "utf8");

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

  it("opens on the solved bracket, fits a phone, and answers the keyboard", async () => {
    await status("12 subdomains");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    const pictures = new Set();
    for (const [id, key] of [
      ["canvas", "Shift"],
      ["canvas", "ArrowLeft"],
      ["apart", "End"],
      ["deform", "End"],
    ]) {
      await page.press(`#${id}`, key);
      await page.focus("#colouring");
      pictures.add((await page.locator("#canvas").screenshot()).toString("base64"));
    }
    expect(pictures.size).toBe(4);
  });

  it("solves a dropped mesh as Node does, and shows its names as text", async () => {
    await drop(`${NAME}.msh`, BRACKET.replace('"eye"', `"${NAME}"`));
    await status("Solved");
    const group = page.locator(".group", { hasText: NAME });
    await group.locator("select").selectOption("loaded");
    await group.locator("input").fill("0, 2, 0");
    await page.press("#solve", "Enter");
    await status("Solved");
    const flags = "--physics elasticity --fix bolts --load 0,0,-1 --traction eye=0,2,0";
    const { compliance } = await reportOf(`solve examples/bracket.msh ${flags}`);
    expect((await compliances())[0] / compliance).toBeCloseTo(1, 6);
    expect(await page.locator("b").allTextContents()).toEqual(["Open"]);

    // The code on show is a program that gets the same.
    const path = scratch({ "part.msh": BRACKET.replace('"eye"', `"${NAME}"`) });
    const code = (await page.textContent("#code")).replace(
      JSON.stringify(`${NAME}.msh`),
      JSON.stringify(path("part.msh")),
    );
    const input = `${code}\nconsole.log(String(x.reduce((sum, value, i) => sum + value * rhs[i], 0)));`;
    expect(execFileSync(process.execPath, ["--input-type=module"], { input }) / compliance).toBeCloseTo(1, 6);

    const [download] = await Promise.all([page.waitForEvent("download"), page.press("#download", "Enter")]);
    expect(readFileSync(await download.path(), "utf8")).toMatch(/^<\?xml.*Name="vonMises".*<\/VTKFile>\n$/s);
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
    await expect.poll(shown, { timeout: 40_000 }).toContain("12 subdomains");
  });

  it("has fetched nothing but its own files, and thrown nothing", () => {
    expect(requests.filter((request) => !request.replace("blob:", "").startsWith(`GET ${site.url}/`))).toEqual([]);
    expect(errors).toEqual([]);
  });
});
