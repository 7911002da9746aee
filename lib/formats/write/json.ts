import type { Profile, ProfileJson } from "../../model/profile.ts";
import { ignoresCrossSlopes, OLD_HEIGHTS_NOTE } from "../../model/version.ts";

/** The powers of ten that a double holds exactly. */
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

export function profileToJson({ field, layerDisplacements, ...profile }: Profile): ProfileJson {
  return {
    ...(ignoresCrossSlopes(profile.summary.algorithmVersion) && { comment: OLD_HEIGHTS_NOTE }),
    ...profile,
    samples: tableToJson(profile.samples),
    displacement: tableToJson(profile.displacement),
    densities: profile.densities.map((table) => table && tableToJson(table)),
    ...(layerDisplacements && { layerDisplacements: layerDisplacements.map((table) => table && tableToJson(table)) }),
    ...(field && { field: { ...field, signal: tableToJson(field.signal) } }),
  };
}

function tableToJson<Name extends string>(table: Record<Name, Float32Array>): Record<Name, (number | null)[]> {
  const columns = Object.entries<Float32Array>(table).map(([name, column]) => [name, Array.from(column, shortFloat)]);
  return Object.fromEntries(columns);
}

/** A short decimal that reads back as the same float32: 0.1, not 0.10000000149011612. Null unless finite. */
export function shortFloat(value: number): number | null {
  if (!Number.isFinite(value)) return null;
  if (value === 0) return 0;
  const exponent = Math.floor(Math.log10(Math.abs(value)));
  for (let digits = 6; digits <= 9; digits++) {
    const candidate = roundToDigits(value, digits, exponent);
    if (Math.fround(candidate) === value) return candidate;
  }
  return value;
}

/** Scaling by an exact power of ten gives what `toPrecision` does, without making a string for every sample. */
function roundToDigits(value: number, digits: number, exponent: number): number {
  const decimals = digits - 1 - exponent;
  const scale = POWERS_OF_TEN[Math.abs(decimals)];
  if (scale === undefined) return Number(value.toPrecision(digits));
  return decimals >= 0 ? Math.round(value * scale) / scale : Math.round(value / scale) * scale;
}
