// The library has no units. The page keeps to one consistent set, which the mesh's unit of length decides.
const NAMES = {
  length: ["mm", "m"],
  force: ["N", "N"],
  stress: ["MPa", "Pa"],
  lineLoad: ["N/mm", "N/m"],
  density: ["t/mm³", "kg/m³"],
  temperature: ["°C", "°C"],
  power: ["W", "W"],
  flux: ["W/mm²", "W/m²"],
  source: ["W/mm³", "W/m³"],
  conductivity: ["W/mm·K", "W/m·K"],
  velocity: ["mm/s", "m/s"],
  viscosity: ["mm²/s", "m²/s"],
  kinematicPressure: ["mm²/s²", "m²/s²"],
  angle: ["rad", "rad"],
  frequency: ["Hz", "Hz"],
};

export type Quantity = keyof typeof NAMES;
export type Units = "mm" | "m";

export const GRAVITY: Record<Units, number> = { mm: 9810, m: 9.81 };

/** Typical values at room temperature, in Pa, kg/m³ and W/m·K. */
export const MATERIALS = {
  Steel: { young: 210e9, "poisson-ratio": 0.3, density: 7850, conductivity: 50 },
  Aluminium: { young: 70e9, "poisson-ratio": 0.33, density: 2700, conductivity: 170 },
  Titanium: { young: 114e9, "poisson-ratio": 0.34, density: 4430, conductivity: 6.7 },
  Concrete: { young: 30e9, "poisson-ratio": 0.2, density: 2400, conductivity: 1.7 },
  PLA: { young: 3.5e9, "poisson-ratio": 0.36, density: 1240, conductivity: 0.13 },
};
const TO_MILLIMETRES = { young: 1e-6, "poisson-ratio": 1, density: 1e-12, conductivity: 1e-3 };

export const MATERIAL_FIELDS = Object.keys(TO_MILLIMETRES) as (keyof typeof TO_MILLIMETRES)[];

export function materialValue(name: keyof typeof MATERIALS, field: (typeof MATERIAL_FIELDS)[0], units: Units): number {
  return MATERIALS[name][field] * (units === "mm" ? TO_MILLIMETRES[field] : 1);
}

/** Empty for a file that is run as written, whose units only its author knows. */
export function unitOf(quantity: Quantity | undefined, units: Units | undefined): string {
  return quantity && units ? NAMES[quantity][Number(units === "m")] : "";
}
