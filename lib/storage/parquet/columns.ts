import { constellationOf } from "../../model/identity.ts";
import type { Band, Layer, Summary } from "../../model/summary.ts";
import { dipLatitudeDeg } from "../../queries/dip-latitude.ts";
import { magneticLatitudeDeg } from "../../queries/magnetic.ts";
import { mainLayer } from "../../queries/sounding.ts";

/** The one definition of the columns of an export or a catalogue. The Parquet schema and the Glue table follow from it. */

/** Increment this when a column is added or its values change. A deployment then exports its months again. */
export const COLUMNS_REVISION = 4;

export type Scalar = "string" | "double" | "boolean" | "timestamp";
export type ColumnType = Scalar | { listOf: Scalar | Record<string, Scalar> };

export interface ExportRow {
  summary: Summary;
  /** Statistics of sporadic E count another record of this sounding. */
  duplicate: boolean;
}

/** The run, which is repeated in every row because programs that rewrite a file drop its footer. */
export interface RunColumns {
  name: string | null;
  parametersJson: string | null;
}

type Field<From> = [type: Scalar, read: (from: From) => unknown];
type ExportColumn = [type: ColumnType, read: (summary: Summary, row: ExportRow, run: RunColumns) => unknown];

const LAYER_FIELDS: Record<string, Field<Layer>> = {
  perigee_height_km: ["double", (layer) => layer.perigeeHeightKm],
  s4: ["double", (layer) => layer.s4],
  located: ["boolean", (layer) => layer.located],
  reason: ["string", (layer) => layer.reason],
  displacement_km: ["double", (layer) => layer.displacementKm],
  displacement_sigma_km: ["double", (layer) => layer.displacementSigmaKm],
  height_km: ["double", (layer) => layer.heightKm],
  height_sigma_km: ["double", (layer) => layer.heightSigmaKm],
  inclination_deg: ["double", (layer) => layer.inclinationDeg],
  latitude_deg: ["double", (layer) => layer.latitudeDeg],
  longitude_deg: ["double", (layer) => layer.longitudeDeg],
  thickness_km: ["double", (layer) => layer.thicknessKm],
  peak_density_per_m3: ["double", (layer) => layer.peakDensityPerM3],
  plasma_frequency_mhz: ["double", (layer) => layer.plasmaFrequencyMHz],
  correlation_km: ["double", (layer) => layer.estimatesKm.correlation],
  rms_ratio_km: ["double", (layer) => layer.estimatesKm.rmsRatio],
  back_propagation_km: ["double", (layer) => layer.estimatesKm.backPropagation],
  sheet: ["double", (layer) => layer.sheet],
  peak_density_sigma_per_m3: ["double", (layer) => layer.peakDensitySigmaPerM3],
  prior_dominated: ["boolean", (layer) => layer.priorDominated],
  focus_km: ["double", (layer) => layer.focusKm],
  focus_sigma_km: ["double", (layer) => layer.focusSigmaKm],
  focus_scale_km: ["double", (layer) => layer.focusScaleKm],
};

const BAND_FIELDS: Record<string, Field<Band>> = {
  height_km: ["double", (band) => band.heightKm],
  valid: ["boolean", (band) => band.valid],
  reason: ["string", (band) => band.reason],
  loss_db: ["double", (band) => band.lossDb],
  sigma_db: ["double", (band) => band.sigmaDb],
  first_order_loss_db: ["double", (band) => band.firstOrderLossDb],
  second_signal_loss_db: ["double", (band) => band.secondSignalLossDb],
  oxygen_loss_db: ["double", (band) => band.oxygenLossDb],
  gain_correction_db: ["double", (band) => band.gainCorrectionDb],
};

function listColumn<Item>(fields: Record<string, Field<Item>>, itemsOf: (summary: Summary) => Item[]): ExportColumn {
  const entries = Object.entries(fields);
  const struct = (item: Item) => {
    const values: Record<string, unknown> = {};
    for (const [name, [, read]] of entries) values[name] = read(item);
    return values;
  };
  const listOf = Object.fromEntries(entries.map(([name, [type]]) => [name, type]));
  return [{ listOf }, (summary) => itemsOf(summary).map(struct)];
}

/** The main layer's fields are also top-level columns, since most analyses need no other layer. */
const mainLayerColumns = Object.entries(LAYER_FIELDS).map(([name, [type, read]]): [string, ExportColumn] => {
  const readMain = (summary: Summary) => {
    const layer = mainLayer(summary);
    return layer ? read(layer) : null;
  };
  return [`layer_${name}`, [type, readMain]];
});

export const EXPORT_COLUMNS: Record<string, ExportColumn> = {
  id: ["string", (s) => s.id],
  source: ["string", (s) => s.source],
  mission: ["string", (s) => s.mission],
  receiver: ["string", (s) => s.receiver],
  transmitter: ["string", (s) => s.transmitter],
  constellation: ["string", (s) => constellationOf(s.transmitter)],
  start_time: ["timestamp", (s) => new Date(s.startTime)],
  geometry: ["string", (s) => s.geometry],
  latitude_deg: ["double", (s) => s.latitudeDeg],
  longitude_deg: ["double", (s) => s.longitudeDeg],
  magnetic_latitude_deg: ["double", (s) => magneticLatitudeDeg(s.latitudeDeg, s.longitudeDeg, Date.parse(s.startTime))],
  local_time_h: ["double", (s) => s.localTimeH],
  simulated: ["boolean", (s) => s.simulated],
  marked_bad: ["boolean", (s) => s.markedBad],
  duplicate: ["boolean", (_, row) => row.duplicate],
  algorithm_version: ["string", (s) => s.algorithmVersion],
  eligible: ["boolean", (s) => s.sporadicE.eligible],
  detected: ["boolean", (s) => s.sporadicE.detected],
  s4_max: ["double", (s) => s.sporadicE.s4Max],
  snr_std_max: ["double", (s) => s.sporadicE.snrStdMax],
  mean_y: ["double", (s) => s.absorption?.meanY ?? null],
  mean_loss_db: ["double", (s) => s.absorption?.meanLossDb ?? null],
  ...Object.fromEntries(mainLayerColumns),
  flags: [{ listOf: "string" }, (s) => s.flags],
  layers: listColumn(LAYER_FIELDS, (s) => s.layers),
  bands: listColumn(BAND_FIELDS, (s) => s.absorption?.bands ?? []),
  dip_latitude_deg: ["double", (s) => dipLatitudeDeg(s.latitudeDeg, s.longitudeDeg, Date.parse(s.startTime))],
  azimuth_deg: ["double", (s) => s.azimuthDeg],
  f_region: ["boolean", (s) => s.sporadicE.fRegion],
  gain_correction_db: ["double", (s) => s.absorption?.gainCorrectionDb ?? null],
  ineligible_reason: ["string", (s) => s.sporadicE.reason],
  sigma_phi_max_rad: ["double", (s) => s.sporadicE.sigmaPhiMaxRad],
  tec_perturbation_max_tecu: ["double", (s) => s.sporadicE.tecPerturbationMaxTecu],
  top_km: ["double", (s) => s.sporadicE.topKm],
  e_region_latitude_deg: ["double", (s) => s.sporadicE.latitudeDeg],
  e_region_longitude_deg: ["double", (s) => s.sporadicE.longitudeDeg],
  e_region_local_time_h: ["double", (s) => s.sporadicE.localTimeH],
  drift_ratio: ["double", (s) => s.sporadicE.driftRatio],
  software_version: ["string", (s) => s.softwareVersion],
  source_sha256: ["string", (s) => s.sourceSha256],
  // Not "run", which is the name of a partition in the Glue table.
  run_name: ["string", (_summary, _row, run) => run.name],
  run_parameters: ["string", (_summary, _row, run) => run.parametersJson],
};

/** A column's type in the notation of Glue and Athena. */
export function hiveType(type: ColumnType): string {
  if (typeof type === "string") return type;
  if (typeof type.listOf === "string") return `array<${type.listOf}>`;
  const fields = Object.entries(type.listOf).map((field) => field.join(":"));
  return `array<struct<${fields.join(",")}>>`;
}
