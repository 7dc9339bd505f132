/** Red, green and blue, from 0 to 255. */
export type Colour = readonly number[];

export const PLAIN: Colour = [203, 210, 219];
export const HELD: Colour = [37, 99, 235];
export const LOADED: Colour = [232, 89, 12];

/** Cold to hot, evenly spaced. */
const RAMP: Colour[] = [
  [48, 60, 160],
  [44, 128, 214],
  [52, 192, 190],
  [168, 220, 104],
  [251, 214, 66],
  [244, 126, 44],
  [200, 34, 48],
];

export function mix(from: Colour, to: Colour, fraction: number): Colour {
  return [
    from[0] + fraction * (to[0] - from[0]),
    from[1] + fraction * (to[1] - from[1]),
    from[2] + fraction * (to[2] - from[2]),
  ];
}

/** For a fraction of a field's range, from 0 to 1. */
export function rampColour(fraction: number): Colour {
  const place = Math.min(1, Math.max(0, fraction)) * (RAMP.length - 1);
  const below = Math.min(RAMP.length - 2, Math.floor(place));
  return mix(RAMP[below], RAMP[below + 1], place - below);
}

/** Hues a golden angle apart, so that subdomains with near numbers differ most. */
export function partColour(part: number): Colour {
  const hue = 3.9 + 2.39996 * part;
  return [0, 1, 2].map((channel) => 178 - 14 * (part % 3) + 68 * Math.cos(hue - (2 * Math.PI * channel) / 3));
}

export function cssColour(colour: Colour): string {
  return `rgb(${colour.map(Math.round).join(" ")})`;
}

export const RAMP_GRADIENT = `linear-gradient(to right, ${RAMP.map(cssColour).join(", ")})`;
