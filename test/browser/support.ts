import { chromiumPath, firefoxPath } from "../../scripts/browsers.js";
import { available } from "../support/optional.js";

export const hasChromium = available(
  chromiumPath !== undefined,
  "the browser tests",
  "Chromium on the PATH or in CHROMIUM",
);
/** The second browser repeats the tests of the first, which would take `npm test` past five minutes. CI runs them. */
export const hasFirefox =
  Boolean(process.env.SUBSTRUCT_ALL_TESTS) &&
  available(firefoxPath !== undefined, "the tests in Firefox", "Firefox on the PATH or in FIREFOX");
