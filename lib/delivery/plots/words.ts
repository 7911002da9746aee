import type { Layer, Summary } from "../../model/summary.ts";
import { inclinationDeg } from "../../science/physics/layers/location.ts";

/** With a real minus sign, and none on a value that rounds to zero. A dash for what was not measured. */
export function fixed(value: number | null | undefined, decimals: number): string {
  if (value === null || value === undefined) return "–";
  const text = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(text) !== 0 ? `−${text}` : text;
}

export function signed(value: number | null, decimals: number): string {
  const text = fixed(value, decimals);
  return Number(text) > 0 ? `+${text}` : text;
}

export function counted(count: number, noun?: string): string {
  const number = count.toLocaleString("en-US");
  return noun ? `${number} ${noun}${count === 1 ? "" : "s"}` : number;
}

export function latitude(degrees: number, decimals = 0): string {
  return `${fixed(Math.abs(degrees), decimals)}°${degrees > 0 ? "N" : degrees < 0 ? "S" : ""}`;
}

export function longitude(degrees: number, decimals = 0): string {
  return `${fixed(Math.abs(degrees), decimals)}°${degrees % 180 === 0 ? "" : degrees > 0 ? "E" : "W"}`;
}

export function clock(hours: number): string {
  const minutes = Math.floor(hours * 60 + 1e-6);
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

export const utc = (isoTime: string) => isoTime.slice(0, 19).replace("T", " ");

export function sentence(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.!?]$/.test(text) ? "" : ".");
}

export function whereAndWhen(summary: Summary): string {
  const place = `${latitude(summary.latitudeDeg, 2)} ${longitude(summary.longitudeDeg, 2)}`;
  return `${utc(summary.startTime)} UTC, ${place}, ${clock(summary.localTimeH)} local time, ${summary.geometry}`;
}

/** Eq. 18 is linear in the displacement, so the uncertainty of the one gives that of the other. */
export function tiltWithSigma(layer: Layer, curvatureRadiusKm: number): string {
  const sigmaKm = layer.displacementSigmaKm;
  return `${signed(layer.inclinationDeg, 1)} ± ${fixed(sigmaKm && inclinationDeg(sigmaKm, curvatureRadiusKm), 1)}`;
}

export function describeLocated(layer: Layer, curvatureRadiusKm: number): string {
  const reason = layer.reason === null ? [] : [sentence(layer.reason)];
  const { heightKm, heightSigmaKm, displacementKm, displacementSigmaKm, thicknessKm, peakDensityPerM3 } = layer;
  const facts = [
    `True height ${fixed(heightKm, 1)} ± ${fixed(heightSigmaKm, 1)} km`,
    `displacement ${signed(displacementKm, 0)} ± ${fixed(displacementSigmaKm, 0)} km`,
    `inclination ${tiltWithSigma(layer, curvatureRadiusKm)}°`,
    ...(thicknessKm === null ? [] : [`thickness ${fixed(thicknessKm, 1)} km`]),
    ...(peakDensityPerM3 === null ? [] : [`peak δNe ${fixed(peakDensityPerM3 / 1e10, 1)} × 10¹⁰ m⁻³`]),
  ];
  return [`${facts.join(", ")}.`, ...reason].join(" ");
}
