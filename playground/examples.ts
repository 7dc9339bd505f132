import cylinderUrl from "../examples/cylinder.msh?url";
import roofUrl from "../examples/roof.msh?url";
import bracketUrl from "../examples/steel-bracket.msh.gz?url";
import forkUrl from "../examples/tuning-fork.inp?url";
import type { Preset } from "./form.js";
import type { Source } from "./job.js";

export interface Example {
  label: string;
  source(): Promise<Source>;
  preset: Preset;
}

function fetched(url: string, name: string): Example["source"] {
  return async () => {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`${name} could not be fetched: status ${response.status}.`);
    return { file: new File([await response.blob()], name), beside: [] };
  };
}

const bracket = fetched(bracketUrl, "steel-bracket.msh.gz");
const BOLTS = ["face:6,17,87", "face:6,63,87"].map((place) => ({ place, kind: "fixed" }));
const HEATED: Preset = {
  fields: { physics: "poisson", source: "50000", method: "bddc" },
  conditions: [{ place: "boundary", kind: "fixed" }],
};

export const EXAMPLES: Example[] = [
  {
    label: "Steel bracket under load",
    source: bracket,
    preset: { conditions: [...BOLTS, { place: "face:112,40,6", kind: "force", value: "0, 0, -500" }] },
  },
  { label: "Steel bracket, vibrating", source: bracket, preset: { fields: { analysis: "modes" }, conditions: BOLTS } },
  { label: "Tuning fork, a CalculiX deck", source: fetched(forkUrl, "tuning-fork.inp"), preset: {} },
  {
    label: "Concrete shell roof",
    source: fetched(roofUrl, "roof.msh"),
    preset: {
      fields: { units: "m", material: "Concrete", thickness: "0.25", weight: true },
      conditions: [{ place: "ends", kind: "sliding", value: "x, z" }],
    },
  },
  {
    label: "Flow past a cylinder",
    source: fetched(cylinderUrl, "cylinder.msh"),
    preset: {
      fields: { physics: "navier-stokes" },
      conditions: [
        { place: "inlet", kind: "inflow", value: "0.2, 0" },
        { place: "outlet", kind: "outflow" },
      ],
    },
  },
  {
    label: "Heated cube (64,000 cells)",
    source: async () => [3, 40],
    preset: { ...HEATED, fields: { ...HEATED.fields, subdomains: "27", cut: "1,-1" } },
  },
  {
    label: "Heated plate (90,000 cells)",
    source: async () => [2, 300],
    preset: { ...HEATED, fields: { ...HEATED.fields, subdomains: "16" } },
  },
];
