import { chromiumPath } from "../../scripts/chromium.js";
import { available } from "../support/optional.js";

export const hasChromium = available(
  chromiumPath !== undefined,
  "the browser tests",
  "Chromium on the PATH or in CHROMIUM",
);
