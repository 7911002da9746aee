import { type Air, dryRefractivity, integrateAlongRay, standardAir } from "./atmosphere.ts";
import { memoized, TABLE_HEIGHTS_KM } from "./height-table.ts";

/** Dry-air continuum of ITU-R P.676, which is all but 0.4% of the oxygen absorption at GNSS frequencies. */
export function dryAirAbsorptionDbPerKm(frequencyHz: number, { pressureHPa, temperatureK }: Air): number {
  const gHz = frequencyHz / 1e9;
  const theta = 300 / temperatureK;
  const widthGHz = 5.6e-4 * pressureHPa * theta ** 0.8;
  const debye = (6.14e-5 * widthGHz) / (widthGHz ** 2 + gHz ** 2);
  const nitrogen = (1.4e-12 * pressureHPa * theta ** 1.5) / (1 + 1.9e-5 * gHz ** 1.5);
  return 0.182 * gHz ** 2 * pressureHPa * theta ** 2 * (debye + nitrogen);
}

/** Loss along a bent ray through the dry standard atmosphere. */
export function oxygenLossDb(frequencyHz: number, perigeeHeightKm: number): number {
  return integrateAlongRay(
    perigeeHeightKm,
    (heightKm) => dryRefractivity(standardAir(heightKm)),
    (heightKm) => dryAirAbsorptionDbPerKm(frequencyHz, standardAir(heightKm)),
  );
}

/** `oxygenLossDb` at `TABLE_HEIGHTS_KM`. */
export const oxygenLossTableDb = memoized((frequencyHz: number) =>
  TABLE_HEIGHTS_KM.map((heightKm) => oxygenLossDb(frequencyHz, heightKm)),
);
