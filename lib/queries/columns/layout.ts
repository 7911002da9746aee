import type { Layer, Summary } from "../../model/summary.ts";
import { DAY_MS, MINUTE_MS, stampMs } from "../calendar.ts";
import { dipLatitudeDeg } from "../dip-latitude.ts";
import { focusOf, slopeAzimuthDeg } from "../focus.ts";
import { magneticLatitudeDeg } from "../magnetic.ts";
import { flagsOf, localTimeOf, mainLayer, type Position, placeOf } from "../sounding.ts";
import type { Column } from "./column.ts";

/**
 * The version of the column layout. Increment it when a column is added or redefined; both stores then rebuild their
 * months.
 */
export const LAYOUT = 3;

type Value = number | null | undefined;

const startMs = (summary: Summary) => Date.parse(summary.startTime);

const magnetic = (position: Position, latitudeOf: typeof dipLatitudeDeg) => (summary: Summary) => {
  const { latitudeDeg, longitudeDeg } = placeOf(summary, position);
  return latitudeOf(latitudeDeg, longitudeDeg, startMs(summary));
};

/** The columns that follow from the UTC start alone. */
export const TIME_COLUMNS = {
  /** Days since 1970. */
  day: (ms) => Math.floor(ms / DAY_MS),
  dayOfYear: (ms) => 1 + Math.floor((ms - Date.UTC(new Date(ms).getUTCFullYear(), 0)) / DAY_MS),
  /** Hours, rounded down to a millionth, the unit of bin edges. */
  universalTime: (ms) => Math.floor((10 * (ms - DAY_MS * Math.floor(ms / DAY_MS))) / 36) / 1e6,
} satisfies Record<string, (ms: number) => number>;

/** The columns with one row per summary, in sort key order. Columns that are read together are adjacent in the file. */
export const PROFILE_COLUMNS = {
  time: startMs,
  /** Minutes of GPS time since 1970. With `id.pair` it makes up the id. */
  "id.minute": (s) => stampMs(s.id.slice(-12)) / MINUTE_MS,
  meanY: (s) => s.absorption?.meanY,
  snrStd: (s) => s.sporadicE.snrStdMax,
  day: (s) => TIME_COLUMNS.day(startMs(s)),
  dayOfYear: (s) => TIME_COLUMNS.dayOfYear(startMs(s)),
  universalTime: (s) => TIME_COLUMNS.universalTime(startMs(s)),
  driftRatio: (s) => s.sporadicE.driftRatio,
  absDriftRatio: (s) => s.sporadicE.driftRatio && Math.abs(s.sporadicE.driftRatio),
  top: (s) => s.sporadicE.topKm,
  localTime: (s) => localTimeOf(s, "apparent"),
  "corrected.localTime": (s) => localTimeOf(s, "corrected"),
  "e-region.localTime": (s) => localTimeOf(s, "e-region"),
  "e-region.magneticLatitude": magnetic("e-region", magneticLatitudeDeg),
  "e-region.dipLatitude": magnetic("e-region", dipLatitudeDeg),
  "apparent.magneticLatitude": magnetic("apparent", magneticLatitudeDeg),
  "corrected.magneticLatitude": magnetic("corrected", magneticLatitudeDeg),
  "apparent.dipLatitude": magnetic("apparent", dipLatitudeDeg),
  "corrected.dipLatitude": magnetic("corrected", dipLatitudeDeg),
  "corrected.latitude": (s) => placeOf(s, "corrected").latitudeDeg,
  "corrected.longitude": (s) => placeOf(s, "corrected").longitudeDeg,
  "apparent.latitude": (s) => placeOf(s, "apparent").latitudeDeg,
  "apparent.longitude": (s) => placeOf(s, "apparent").longitudeDeg,
  "e-region.latitude": (s) => placeOf(s, "e-region").latitudeDeg,
  "e-region.longitude": (s) => placeOf(s, "e-region").longitudeDeg,
  flags: flagsOf,
  s4: (s) => s.sporadicE.s4Max,
  sigmaPhi: (s) => s.sporadicE.sigmaPhiMaxRad,
  tec: (s) => s.sporadicE.tecPerturbationMaxTecu,
} satisfies Record<string, (summary: Summary) => Value>;

export const TEXT_COLUMNS = {
  mission: (s) => s.mission.toLowerCase(),
  receiver: (s) => s.receiver.toLowerCase(),
  transmitter: (s) => s.transmitter.toLowerCase(),
  algorithmVersion: (s) => s.algorithmVersion,
  "id.pair": (s) => s.id.slice(0, -13),
} satisfies Record<string, (summary: Summary) => string>;

type LayerColumns = Record<string, (layer: Layer, summary: Summary) => Value>;

export const ANY_LAYER = {
  apparentHeight: (layer) => layer.perigeeHeightKm,
  inclination: (layer) => layer.inclinationDeg,
  correctedHeight: (layer) => layer.heightKm,
} satisfies LayerColumns;

const MAIN_LAYER = {
  s4: (layer) => layer.s4,
  density: (layer) => layer.peakDensityPerM3,
  azimuth: slopeAzimuthDeg,
  focus: (layer, summary) => focusOf(layer, summary)?.focusKm,
  focusSigma: (layer, summary) => focusOf(layer, summary)?.sigmaKm,
  lever: (layer, summary) => focusOf(layer, summary)?.leverKm,
  ...ANY_LAYER,
} satisfies LayerColumns;

function mainLayerAlone(summary: Summary): Layer[] {
  const layer = mainLayer(summary);
  return layer ? [layer] : [];
}

/** Tables with one row per layer. The column `row` holds the row number of the layer's profile. */
export const LAYER_TABLES: Record<string, { layersOf(summary: Summary): Layer[]; columns: LayerColumns }> = {
  layer: { layersOf: mainLayerAlone, columns: MAIN_LAYER },
  layers: { layersOf: (summary) => summary.layers, columns: ANY_LAYER },
};

export type TextColumn = keyof typeof TEXT_COLUMNS;
export type LayerQuantity = keyof typeof ANY_LAYER;
export type ColumnName =
  | keyof typeof PROFILE_COLUMNS
  | TextColumn
  | `layer.${keyof typeof MAIN_LAYER | "row"}`
  | `layers.${LayerQuantity | "row"}`
  | `${"loss" | "oxygen"}.${number}`
  | `sums.${string}`;

/** Gives the columns that were asked for. */
export type Columns = (name: ColumnName) => Column;

/** The names of one height's band columns, with a row per profile. They exist if any profile has a valid band there. */
export const bandColumns = (heightKm: number) => [`loss.${heightKm}`, `oxygen.${heightKm}`] as const;

export function bandHeightsKm(names: Iterable<string>): number[] {
  const heights = [...names].filter((name) => name.startsWith("loss.")).map((name) => Number(name.slice(5)));
  return [...new Set(heights)].sort((a, b) => a - b);
}

/** Counts and codes, which are stored unscaled. */
export const isWhole = (name: string) => name in TEXT_COLUMNS || /(^|\.)(flags|row|minute|day)$/.test(name);
