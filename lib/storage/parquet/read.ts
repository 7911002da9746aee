import { type AsyncBuffer, parquetMetadataAsync, parquetReadObjects, parquetSchema } from "hyparquet";
import type { Band, Layer, Summary } from "../../model/summary.ts";
import { isoTime } from "../../model/time.ts";
import { readNotes } from "./notes.ts";

/** From the first row to below the second. */
export type RowSpan = [number, number];

// biome-ignore lint/suspicious/noExplicitAny: the schema in columns.ts gives each value its type
type Row = Record<string, any>;

export interface ParquetFile extends ReturnType<typeof readNotes> {
  groups: RowSpan[];
  rows(span: RowSpan, columns: string[]): Promise<Row[]>;
  summaries(span: RowSpan): Promise<Summary[]>;
}

const NEEDED_COLUMNS = ["id", "source", "start_time", "algorithm_version", "s4_max", "flags", "layers", "bands"];

/** Opens a file in the export's schema. What an older one lacks is null. */
export async function openParquet(file: AsyncBuffer): Promise<ParquetFile> {
  const metadata = await parquetMetadataAsync(file, { initialFetchSize: 2 ** 16 });
  const names = parquetSchema(metadata).children.map(({ element }) => element.name);
  const lacking = NEEDED_COLUMNS.find((name) => !names.includes(name));
  if (lacking) throw new Error(`it has no column "${lacking}", so Limbscan did not write it`);

  let end = 0;
  const groups = metadata.row_groups.map(({ num_rows }): RowSpan => {
    const start = end;
    end += Number(num_rows);
    return [start, end];
  });
  const rows: ParquetFile["rows"] = ([rowStart, rowEnd], columns) =>
    parquetReadObjects({ file, metadata, columns, rowStart, rowEnd });
  const ofSummary = names.filter((name) => !name.startsWith("layer_"));
  const summaries = async (span: RowSpan) => (await rows(span, ofSummary)).map(summaryOf);
  return { ...readNotes(file, metadata.key_value_metadata), groups, rows, summaries };
}

function summaryOf(row: Row): Summary {
  const bands: Band[] = (row.bands ?? []).map(bandOf);
  const means = { meanY: row.mean_y, meanLossDb: row.mean_loss_db, gainCorrectionDb: row.gain_correction_db ?? null };
  return {
    id: row.id,
    source: row.source,
    mission: row.mission,
    receiver: row.receiver,
    transmitter: row.transmitter,
    startTime: isoTime(row.start_time.getTime()),
    geometry: row.geometry,
    latitudeDeg: row.latitude_deg,
    longitudeDeg: row.longitude_deg,
    localTimeH: row.local_time_h,
    azimuthDeg: row.azimuth_deg ?? null,
    simulated: row.simulated,
    markedBad: row.marked_bad,
    algorithmVersion: row.algorithm_version,
    softwareVersion: row.software_version ?? null,
    sourceSha256: row.source_sha256 ?? null,
    flags: row.flags ?? [],
    absorption: bands.length > 0 || means.meanY !== null ? { ...means, bands } : null,
    sporadicE: {
      eligible: row.eligible,
      reason: row.ineligible_reason ?? null,
      detected: row.detected,
      fRegion: row.f_region ?? null,
      s4Max: row.s4_max,
      snrStdMax: row.snr_std_max,
      sigmaPhiMaxRad: row.sigma_phi_max_rad ?? null,
      tecPerturbationMaxTecu: row.tec_perturbation_max_tecu ?? null,
      topKm: row.top_km ?? null,
      latitudeDeg: row.e_region_latitude_deg ?? null,
      longitudeDeg: row.e_region_longitude_deg ?? null,
      localTimeH: row.e_region_local_time_h ?? null,
      driftRatio: row.drift_ratio ?? null,
    },
    layers: (row.layers ?? []).map(layerOf),
  };
}

function layerOf(row: Row): Layer {
  return {
    perigeeHeightKm: row.perigee_height_km,
    s4: row.s4,
    located: row.located,
    reason: row.reason,
    sheet: row.sheet ?? null,
    displacementKm: row.displacement_km,
    displacementSigmaKm: row.displacement_sigma_km,
    heightKm: row.height_km,
    heightSigmaKm: row.height_sigma_km,
    priorDominated: row.prior_dominated ?? null,
    inclinationDeg: row.inclination_deg,
    latitudeDeg: row.latitude_deg,
    longitudeDeg: row.longitude_deg,
    thicknessKm: row.thickness_km,
    peakDensityPerM3: row.peak_density_per_m3,
    peakDensitySigmaPerM3: row.peak_density_sigma_per_m3 ?? null,
    plasmaFrequencyMHz: row.plasma_frequency_mhz,
    focusKm: row.focus_km ?? null,
    focusSigmaKm: row.focus_sigma_km ?? null,
    focusScaleKm: row.focus_scale_km ?? null,
    estimatesKm: {
      correlation: row.correlation_km,
      rmsRatio: row.rms_ratio_km,
      backPropagation: row.back_propagation_km,
    },
  };
}

function bandOf(row: Row): Band {
  return {
    heightKm: row.height_km,
    valid: row.valid,
    reason: row.reason,
    lossDb: row.loss_db,
    sigmaDb: row.sigma_db,
    firstOrderLossDb: row.first_order_loss_db,
    secondSignalLossDb: row.second_signal_loss_db,
    gainCorrectionDb: row.gain_correction_db ?? null,
    oxygenLossDb: row.oxygen_loss_db,
  };
}
