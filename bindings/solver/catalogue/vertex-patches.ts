import { listOf, refuse } from "../../option-checks.js";
import { OnRows } from "../../preconditioners/on-rows.js";
import { vertexPatchMethod, type VertexPatchSettings } from "../../preconditioners/subspaces/vertex-patches.js";
import { type Definition, type OptionsOf, requireEntries, requireSymmetric } from "./definition.js";
import { krylovOption, withKrylov } from "./krylov.js";
import { type Given, interpolationOption, nodeListsOption, requireFit } from "./subspaces.js";

export type VertexPatchOptions = OptionsOf<"vertexPatches", Given<VertexPatchSettings>>;

export const vertexPatches: Definition<VertexPatchSettings> = {
  options: {
    interiors: nodeListsOption,
    patches: nodeListsOption,
    prolongation: interpolationOption,
    gradings: listOf(interpolationOption),
    krylov: krylovOption,
  },
  complete(plan, prepared) {
    const { interiors, patches, prolongation, gradings, levels = 2 } = plan;
    requireEntries(prepared, plan);
    requireSymmetric(prepared, 'The method "vertexPatches"');
    if (!interiors || !patches)
      refuse(
        'The method "vertexPatches" needs interiors and patches. patchMethod of substruct/fem finds them on a mesh.',
      );
    if (plan.subdomains || levels > 2)
      refuse('The method "vertexPatches" has the subdomains that it is given, and at most 2 levels.');
    requireFit(prepared, { interiors, patches }, prolongation);
    if (gradings && patches.some((nodes, p) => gradings[p]?.starts.length !== nodes.length + 1))
      refuse("gradings needs one entry for each patch, with one row for each of its nodes.");
    return withKrylov(levels === 1 ? { ...plan, prolongation: undefined } : plan, prepared, "cg");
  },
  create: (context, plan) => new OnRows(context, vertexPatchMethod(plan)),
};
