/** The methods on offer, each with the colour of its curve. */
export const METHODS = {
  auto: { label: "Automatic", colour: "#18202c" },
  bddc: { label: "BDDC", colour: "#2563eb" },
  multigrid: { label: "Multigrid", colour: "#e8590c" },
  schwarz: { label: "Schwarz", colour: "#12936a" },
  direct: { label: "Direct", colour: "#9333ea" },
  cg: { label: "Plain CG", colour: "#7b8595" },
  gmres: { label: "Plain GMRES", colour: "#b08800" },
};

export type MethodName = keyof typeof METHODS;

/** BDDC needs element matrices, so a matrix file goes without it. */
export function comparedMethods(isMesh: boolean): MethodName[] {
  return [...(isMesh ? (["bddc"] as const) : []), "multigrid", "schwarz", "direct"];
}
