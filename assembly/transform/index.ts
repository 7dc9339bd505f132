export { multiplyCirculant, planFourier, transformFourier } from "./fourier";
export { factorModes, solveModes } from "./modes";
export { planQuarterWave, planSine, transformQuarterWaves, transformSines } from "./sine";
