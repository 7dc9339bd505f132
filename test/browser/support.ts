import { chromiumPath, firefoxPath } from "../../scripts/browsers.js";
import { available } from "../support/optional.js";

export const hasChromium = available(
  chromiumPath !== undefined,
  "the browser tests",
  "Chromium on the PATH or in CHROMIUM",
);
export const hasFirefox = available(
  firefoxPath !== undefined,
  "the tests in Firefox",
  "Firefox on the PATH or in FIREFOX",
);
