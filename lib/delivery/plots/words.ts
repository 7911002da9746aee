import { INELIGIBILITY } from "../../model/eligibility.ts";
import type { Layer, Summary } from "../../model/summary.ts";
import { inclinationDeg } from "../../science/paper/location.ts";

/** Formats a number with a typographic minus sign, and no sign if it rounds to zero. A missing value is a dash. */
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

/** The number of decimals that a value needs, at most 4. */
const decimalsOf = (value: number) => String(Number(value.toFixed(4))).split(".")[1]?.length ?? 0;

export const exact = (value: number) => fixed(value, decimalsOf(value));

/** A percentage with at least two significant digits, so that a small rate does not read as zero. */
export function percent(share: number | null): string {
  if (share === null) return "–";
  const value = 100 * share;
  return `${value >= 10 ? value.toFixed(1) : Number(value.toPrecision(2))}%`;
}

export const CRITERION_NAMES = { s4: "S4", "snr-std": "SNR std", "sigma-phi": "σφ", tec: "δTEC" };

export function latitude(degrees: number, decimals = decimalsOf(degrees)): string {
  return `${fixed(Math.abs(degrees), decimals)}°${degrees > 0 ? "N" : degrees < 0 ? "S" : ""}`;
}

export function longitude(degrees: number, decimals = decimalsOf(degrees)): string {
  return `${fixed(Math.abs(degrees), decimals)}°${degrees % 180 === 0 ? "" : degrees > 0 ? "E" : "W"}`;
}

export function clock(hours: number): string {
  const minutes = Math.floor(hours * 60 + 1e-6);
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

export const utc = (isoTime: string) => isoTime.slice(0, 19).replace("T", " ");

export const capital = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

export function sentence(text: string): string {
  return capital(text) + (/[.!?]$/.test(text) ? "" : ".");
}

/** A warning about mixed algorithm versions. Null if all records have the same version. */
export function mixedVersions(counts: Record<string, number> = {}): string | null {
  const parts = Object.entries(counts).map(([version, count]) => `${counted(count)} of version ${version}`);
  return parts.length > 1 ? `These records mix versions of the algorithm: ${parts.join(", ")}.` : null;
}

/** What a title says of simulated records. */
export function simulatedMark(simulated: number, all: number): string | null {
  if (simulated === 0) return null;
  return simulated >= all ? "simulated data" : `${counted(simulated)} of ${counted(all)} profiles simulated`;
}

export function whereAndWhen(summary: Summary): string {
  const place = `${latitude(summary.latitudeDeg, 2)} ${longitude(summary.longitudeDeg, 2)}`;
  const direction =
    typeof summary.azimuthDeg === "number" ? `, transmitter at azimuth ${fixed(summary.azimuthDeg, 0)}°` : "";
  return `${utc(summary.startTime)} UTC, ${place}, ${clock(summary.localTimeH)} local time, ${summary.geometry}${direction}`;
}

/** The inclination ± 1σ. Eq. 18 is linear, so the displacement's sigma converts directly. */
export function tiltWithSigma(layer: Layer, curvatureRadiusKm: number): string {
  const sigmaKm = layer.displacementSigmaKm;
  return `${signed(layer.inclinationDeg, 1)} ± ${fixed(sigmaKm && inclinationDeg(sigmaKm, curvatureRadiusKm), 1)}`;
}

/** In units of 10¹⁰ m⁻³. */
export function peakDensity({ peakDensityPerM3: peak, peakDensitySigmaPerM3: sigma }: Layer): string {
  return fixed(peak && peak / 1e10, 1) + (sigma ? ` ± ${fixed(sigma / 1e10, 1)}` : "");
}

/** Names the record's other layers on the same sheet. Empty if there are none, or the layer has no sheet. */
export function sheetWords(layer: Layer, layers: Layer[]): string {
  const others = layers.flatMap((other, i) =>
    layer.sheet && other.sheet === layer.sheet && other !== layer ? i + 1 : [],
  );
  if (others.length === 0) return "";
  const numbers = new Intl.ListFormat("en-GB").format(others.map(String));
  return ` Within the uncertainties it lies at one true height, on sheet ${layer.sheet}, with layer${others.length > 1 ? "s" : ""} ${numbers}.`;
}

/** Why a record could not have shown sporadic E. Null for an eligible record. */
export function ineligibleWords({ sporadicE: { eligible, reason } }: Summary): string | null {
  if (eligible) return null;
  // Records of earlier releases store no reason.
  return `Not eligible for statistics of sporadic E${reason ? `: ${INELIGIBILITY[reason]}` : ""}.`;
}

/** The caption of a record without layers. It says that none was found only if the record is eligible. */
export const noLayerWords = (summary: Summary) => ineligibleWords(summary) ?? "No layer was found.";

const PRIOR_DOMINATED = "The height rests mostly on the prior, and little on this layer's own focus.";

export function describeLocated(layer: Layer, curvatureRadiusKm: number): string {
  const reason = layer.reason === null ? [] : [sentence(layer.reason)];
  const prior = layer.priorDominated && !/\bpriors?\b/.test(layer.reason ?? "") ? [PRIOR_DOMINATED] : [];
  const { heightKm, heightSigmaKm, displacementKm, displacementSigmaKm, thicknessKm, peakDensityPerM3 } = layer;
  const facts = [
    `True height ${fixed(heightKm, 1)} ± ${fixed(heightSigmaKm, 1)} km`,
    `displacement ${signed(displacementKm, 0)} ± ${fixed(displacementSigmaKm, 0)} km`,
    `inclination ${tiltWithSigma(layer, curvatureRadiusKm)}°`,
    ...(thicknessKm === null ? [] : [`thickness ${fixed(thicknessKm, 1)} km`]),
    ...(peakDensityPerM3 === null ? [] : [`peak δNe ${peakDensity(layer)} × 10¹⁰ m⁻³`]),
  ];
  return [`${facts.join(", ")}.`, ...prior, ...reason].join(" ");
}
