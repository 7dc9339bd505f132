import { once } from "node:events";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, join } from "node:path";
import { type Browser, chromium } from "playwright-core";
import type { Browser as Firefox } from "puppeteer-core";

function firstOnPath(...names: string[]): string | undefined {
  return names
    .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)))
    .find(existsSync);
}

export const chromiumPath: string | undefined =
  process.env.CHROMIUM ?? firstOnPath("chromium", "chromium-browser", "google-chrome");
export const firefoxPath: string | undefined = process.env.FIREFOX ?? firstOnPath("firefox-esr", "firefox");

/** Headless, with WebGL in software and no traffic of its own. */
export function launchChromium(...flags: string[]): Promise<Browser> {
  const quiet = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ];
  return chromium.launch({ executablePath: chromiumPath, args: [...quiet, "--enable-unsafe-swiftshader", ...flags] });
}

/** Headless, and unable to look up any host. Playwright needs a Firefox of its own making, so Puppeteer drives this one. */
export async function launchFirefox(): Promise<Firefox> {
  const { launch } = await import("puppeteer-core");
  const extraPrefsFirefox = { "network.dns.disabled": true, "network.proxy.type": 0 };
  return launch({ browser: "firefox", executablePath: firefoxPath, extraPrefsFirefox, timeout: 90_000 });
}

const TYPES: Partial<Record<string, string>> = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/** Static files on the loopback interface, with no special headers. */
export async function serveFolder(root: string): Promise<{ url: string; close(): void }> {
  const server = createServer((request, response) => {
    const path = join(root, new URL(request.url!, "http://localhost").pathname);
    readFile(path).then(
      (content) => response.setHeader("content-type", TYPES[extname(path)] ?? "application/octet-stream").end(content),
      () => response.writeHead(404).end(),
    );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close: () => server.close() };
}
