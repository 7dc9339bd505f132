import { DirectMethod } from "../../preconditioners/direct/direct.js";
import { type Definition, requireEntries } from "./definition.js";

export const direct: Definition = {
  options: {},
  complete: (plan, prepared) => (requireEntries(prepared, plan), plan),
  create: (context) => new DirectMethod(context),
};
