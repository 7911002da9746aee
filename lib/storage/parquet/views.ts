/**
 * Lazy views of Parquet rows as summaries. A view has a getter for each field, and a column is decoded when its getter
 * is first called. Code written for summaries therefore reads only the columns that it uses. A field that an older file
 * lacks is null.
 *
 * Fields are listed in the order in which the analysis creates them, so that a folder and a deployment print the same
 * JSON.
 */
import type { Absorption, Band, Layer, SporadicE, Summary } from "../../model/summary.ts";
import { isoTime } from "../../model/time.ts";
import { columnNumber, type RowGroup } from "./read.ts";

class View {
  // `declare` avoids defining each field before the constructor assigns it, which is slow in a shared base class.
  declare readonly group: RowGroup;
  /** The row's index in the row group. For a layer or a band, the item's index in the group's list column. */
  declare readonly at: number;
  declare sporadicEView: SporadicE | undefined;
  declare layerViews: Layer[] | undefined;

  constructor(group: RowGroup, at: number) {
    this.group = group;
    this.at = at;
    this.sporadicEView = undefined;
    this.layerViews = undefined;
  }
}

/** For each field, the name of its column or a function that reads it. */
type Fields<T> = { [Name in keyof T]: string | ((view: View) => unknown) };

function optional(name: string) {
  const column = columnNumber(name);
  return ({ group, at }: View): unknown => {
    const value = group.values(column)[at];
    return value === undefined || Number.isNaN(value) ? null : value;
  };
}

function required(name: string) {
  const read = optional(name);
  return (view: View) => read(view) ?? view.group.required(name, view.at);
}

const FIELD_NAMES = new Map<unknown, string[]>();

function viewOf<T>(fields: Fields<T>): (group: RowGroup, at: number) => T {
  class Shaped extends View {}
  for (const [name, from] of Object.entries<Fields<T>[keyof T]>(fields)) {
    const read = typeof from === "string" ? optional(from) : (from as (view: View) => unknown);
    function get(this: View) {
      return read(this);
    }
    Object.defineProperty(Shaped.prototype, name, { get });
  }
  FIELD_NAMES.set(Shaped, Object.keys(fields));
  return (group, at) => new Shaped(group, at) as T;
}

/** Copies a view into a plain object, which can be printed or stored. Any other value is returned unchanged. */
export function materialised<T>(value: T): T {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(materialised) as T;
  const names = FIELD_NAMES.get(value.constructor) as (keyof T)[] | undefined;
  if (!names) return value;
  const copy = {} as T;
  for (const name of names) copy[name] = materialised(value[name]);
  return copy;
}

/** A row's items in a list column. `name` is any leaf column of that list. */
function itemsOf<Item>({ group, at }: View, name: string, itemAt: (group: RowGroup, at: number) => Item): Item[] {
  const starts = group.chunk(name)?.starts;
  const items: Item[] = [];
  if (starts) for (let item = starts[at]; item < starts[at + 1]; item++) items.push(itemAt(group, item));
  return items;
}

const estimatesAt = viewOf<Layer["estimatesKm"]>({
  correlation: "layers.correlation_km",
  rmsRatio: "layers.rms_ratio_km",
  backPropagation: "layers.back_propagation_km",
});

const layerAt = viewOf<Layer>({
  perigeeHeightKm: "layers.perigee_height_km",
  s4: "layers.s4",
  located: "layers.located",
  reason: "layers.reason",
  sheet: "layers.sheet",
  displacementKm: "layers.displacement_km",
  displacementSigmaKm: "layers.displacement_sigma_km",
  heightKm: "layers.height_km",
  heightSigmaKm: "layers.height_sigma_km",
  priorDominated: "layers.prior_dominated",
  inclinationDeg: "layers.inclination_deg",
  latitudeDeg: "layers.latitude_deg",
  longitudeDeg: "layers.longitude_deg",
  thicknessKm: "layers.thickness_km",
  peakDensityPerM3: "layers.peak_density_per_m3",
  peakDensitySigmaPerM3: "layers.peak_density_sigma_per_m3",
  plasmaFrequencyMHz: "layers.plasma_frequency_mhz",
  focusKm: "layers.focus_km",
  focusSigmaKm: "layers.focus_sigma_km",
  focusScaleKm: "layers.focus_scale_km",
  estimatesKm: ({ group, at }) => estimatesAt(group, at),
});

const bandAt = viewOf<Band>({
  heightKm: "bands.height_km",
  valid: "bands.valid",
  reason: "bands.reason",
  lossDb: "bands.loss_db",
  sigmaDb: "bands.sigma_db",
  firstOrderLossDb: "bands.first_order_loss_db",
  secondSignalLossDb: "bands.second_signal_loss_db",
  gainCorrectionDb: "bands.gain_correction_db",
  oxygenLossDb: "bands.oxygen_loss_db",
});

const MEANS = { meanY: "mean_y", meanLossDb: "mean_loss_db", gainCorrectionDb: "gain_correction_db" };
const absorptionAt = viewOf<Absorption>({ ...MEANS, bands: (view) => itemsOf(view, "bands.height_km", bandAt) });
const meansAt = viewOf<Absorption>({ ...MEANS, bands: () => [] });

const sporadicEAt = viewOf<SporadicE>({
  eligible: required("eligible"),
  reason: "ineligible_reason",
  detected: "detected",
  s4Max: "s4_max",
  snrStdMax: "snr_std_max",
  sigmaPhiMaxRad: "sigma_phi_max_rad",
  tecPerturbationMaxTecu: "tec_perturbation_max_tecu",
  topKm: "top_km",
  fRegion: "f_region",
  latitudeDeg: "e_region_latitude_deg",
  longitudeDeg: "e_region_longitude_deg",
  localTimeH: "e_region_local_time_h",
  driftRatio: "drift_ratio",
});

const SUMMARY: Fields<Summary> = {
  id: required("id"),
  source: required("source"),
  mission: required("mission"),
  receiver: required("receiver"),
  transmitter: required("transmitter"),
  startTime: ({ group, at }) => isoTime(group.required("start_time", at) as number),
  geometry: required("geometry"),
  latitudeDeg: required("latitude_deg"),
  longitudeDeg: required("longitude_deg"),
  localTimeH: required("local_time_h"),
  azimuthDeg: "azimuth_deg",
  simulated: required("simulated"),
  markedBad: required("marked_bad"),
  algorithmVersion: required("algorithm_version"),
  softwareVersion: "software_version",
  sourceSha256: "source_sha256",
  flags: (view) => itemsOf(view, "flags", (group, at) => group.value("flags", at)),
  absorption({ group, at }) {
    const absorption = absorptionAt(group, at);
    return absorption.meanY !== null || absorption.bands.length > 0 ? absorption : null;
  },
  sporadicE: (view) => (view.sporadicEView ??= sporadicEAt(view.group, view.at)),
  layers: (view) => (view.layerViews ??= itemsOf(view, "layers.s4", layerAt)),
};

export const summaryAt = viewOf<Summary>(SUMMARY);

/** For questions that do not concern absorption by height. The bands, which are most of a file, are never decoded. */
export const summaryWithoutBandsAt = viewOf<Summary>({ ...SUMMARY, absorption: ({ group, at }) => meansAt(group, at) });

/** The columns that every release has written. A file that lacks one is refused, since it would give wrong answers. */
export const NEEDED_COLUMNS = [
  ...["id", "source", "mission", "receiver", "transmitter", "start_time", "geometry", "latitude_deg", "longitude_deg"],
  ...["local_time_h", "simulated", "marked_bad", "algorithm_version", "eligible", "detected", "s4_max", "snr_std_max"],
  ...["mean_y", "mean_loss_db", "flags", "layers", "bands"],
];
