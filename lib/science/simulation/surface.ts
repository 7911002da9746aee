import { DEGREE } from "./earth.ts";
import type { Random } from "./random.ts";
import { roughness } from "./roughness.ts";
import type { SheetScenario } from "./scenario.ts";

/** A function of the distances from a sheet's middle, toward the transmitter and to the right of the ray. */
type Field = (aheadKm: number, rightKm: number) => number;

/** The shape of a sheet, in a frame that moves with it. */
export interface Surface {
  /** Height of the mean plane, which is level unless the sheet is tilted. */
  meanHeightKm: Field;
  heightKm: Field;
  /** Peak density as a share of the sheet's mean. It is log-normal. */
  densityShare: Field;
}

const WAVES = 32;
const HEIGHT_WAVELENGTHS_KM = [55, 1000] as const;
const CLOUD_WAVELENGTHS_KM = [50, 500] as const;
/** Successive multiples of this angle cover all directions evenly. */
const GOLDEN_ANGLE_RAD = Math.PI * (3 - Math.sqrt(5));

export function surfaceOf(sheet: SheetScenario, random: Random): Surface {
  const { slopeDeg, corrugationKm, patchiness } = sheet;
  const wavy = slopeDeg !== undefined;
  const ridges = wavy && corrugationKm === 0 ? () => 0 : roughness(random, { outerKm: 400, innerKm: 70, index: 2 });
  const clouds: Field = wavy
    ? planeWaves(random, CLOUD_WAVELENGTHS_KM, () => Math.SQRT2)
    : roughness(random, { outerKm: 300, innerKm: 40, index: 2 });
  // A wave of amplitude a and wavenumber k, in a random direction, has an RMS slope of a·k/2 along any one axis.
  const waves: Field = wavy
    ? planeWaves(random, HEIGHT_WAVELENGTHS_KM, (perKm) => (2 * Math.tan(slopeDeg * DEGREE)) / perKm)
    : () => 0;
  const [riseAhead, riseRight] = [sheet.tiltDeg ?? 0, sheet.crossTiltDeg ?? 0].map((deg) => Math.tan(deg * DEGREE));
  const meanHeightKm: Field = (x, y) => sheet.heightKm + riseAhead * x + riseRight * y;
  return {
    meanHeightKm,
    heightKm: (x, y) => meanHeightKm(x, y) + corrugationKm * ridges(x) + waves(x, y),
    densityShare: (x, y) => Math.exp(patchiness * clouds(x, y) - patchiness ** 2 / 2),
  };
}

/**
 * An isotropic random field: N plane waves with random phases, spread evenly over the directions and over the
 * logarithm of the wavelength. A wave of wavenumber k has the amplitude `amplitudeAt(k)`/√N.
 */
function planeWaves(
  random: Random,
  [shortestKm, longestKm]: readonly [number, number],
  amplitudeAt: (wavenumberPerKm: number) => number,
): Field {
  const firstDirection = random.between(0, 2 * Math.PI);
  const waves = Array.from({ length: WAVES }, (_, i) => {
    const perKm = (2 * Math.PI) / (shortestKm * (longestKm / shortestKm) ** ((i + random.unit()) / WAVES));
    const direction = firstDirection + i * GOLDEN_ANGLE_RAD;
    return {
      aheadPerKm: perKm * Math.cos(direction),
      rightPerKm: perKm * Math.sin(direction),
      phase: random.between(0, 2 * Math.PI),
      amplitude: amplitudeAt(perKm) / Math.sqrt(WAVES),
    };
  });
  return (x, y) => {
    let sum = 0;
    for (const wave of waves) sum += wave.amplitude * Math.cos(wave.aheadPerKm * x + wave.rightPerKm * y + wave.phase);
    return sum;
  };
}
