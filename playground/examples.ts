import bracketUrl from "../examples/bracket.msh?url";
import type { Preset } from "./form.js";
import type { Source } from "./job.js";

export interface Example {
  label: string;
  source(): Promise<Source>;
  preset: Preset;
}

async function bracket(): Promise<File> {
  const response = await fetch(bracketUrl);
  if (!response.ok) throw new Error(`The bracket could not be fetched: status ${response.status}.`);
  return new File([await response.blob()], "bracket.msh");
}

export const EXAMPLES: Example[] = [
  {
    label: "Bracket under its own weight",
    source: bracket,
    preset: { physics: "elasticity", held: "bolts", method: "bddc", subdomains: 12 },
  },
  {
    label: "Heated cube (64,000 cells)",
    source: async () => [3, 40],
    preset: { physics: "poisson", held: "boundary", method: "bddc", subdomains: 27, apart: 0.8 },
  },
  {
    label: "Heated plate (90,000 cells)",
    source: async () => [2, 300],
    preset: { physics: "poisson", held: "boundary", method: "bddc", subdomains: 16 },
  },
];
