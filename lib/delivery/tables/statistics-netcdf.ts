import { type Netcdf4Attributes, type Netcdf4Variable, writeNetcdf4 } from "../../formats/write/netcdf4.ts";
import { UsageError } from "../../model/errors.ts";
import { SOFTWARE_VERSION } from "../../model/version.ts";
import { type CellValue, TILT_BASES } from "../../queries/cell-values.ts";
import { counted } from "../plots/words.ts";
import { type GridAxis, gridAxis } from "./grid-axes.ts";
import { type Answer, filtersText, valuesOf } from "./statistics.ts";

/** A sporadic-E grid of this many points takes about 300 MB. */
const MOST_POINTS = 1_000_000;

const UNITS: [ending: string, units: string][] = [
  ["Km", "km"],
  ["Deg", "degree"],
  ["PerM3", "m-3"],
  ["Rad", "rad"],
  ["Tecu", "1e16 m-2"],
  ["Db", "dB"],
];

/** CF has no variable of text with fill values, so `tiltBasis` is stored as a flag. */
const TILT_FLAGS: readonly string[] = ["none", ...TILT_BASES];

type Row = Record<string, unknown>;

function questionAttributes(answer: Answer): Netcdf4Attributes {
  const ofRates = "criterion" in answer;
  const { simulated } = answer.totals;
  return {
    Conventions: "CF-1.8",
    title: ofRates ? "Occurrence and properties of sporadic E" : "Atmospheric absorption against height",
    source: simulated > 0 ? `GNSS radio occultations, ${simulated} of them simulated` : "GNSS radio occultations",
    history: `Written by Limbscan ${SOFTWARE_VERSION}`,
    run: answer.run,
    asOf: answer.asOf,
    filters: filtersText(answer.filters),
    algorithmVersions: Object.keys(answer.algorithmVersions ?? {}).join(" "),
    ...(ofRates && {
      criterion: answer.criterion,
      threshold: Float64Array.of(answer.threshold),
      position: answer.position,
      heightKind: answer.heightKind ?? answer.position,
      fRegion: answer.fRegion,
      interval: answer.interval,
    }),
  };
}

/** A count is 0 where the answer has no cell, and any other value is NaN. */
function valueVariable(
  name: string,
  { kind, description }: CellValue,
  axes: GridAxis[],
  points: Map<number, Row>,
): Netcdf4Variable {
  const length = axes.reduce((product, axis) => product * axis.length, 1);
  const attributes: Netcdf4Attributes = { long_name: description };
  const isCount = kind === "count" || kind === "tiltBasis";
  const data = isCount ? new Int32Array(length) : new Float64Array(length).fill(Number.NaN);
  for (const [at, { [name]: value }] of points) {
    if (typeof value === "number") data[at] = value;
    else if (typeof value === "string") data[at] = TILT_FLAGS.indexOf(value);
  }
  if (kind === "tiltBasis") {
    Object.assign(attributes, { flag_values: Int32Array.from(TILT_FLAGS.keys()), flag_meanings: TILT_FLAGS.join(" ") });
  } else attributes.units = UNITS.find(([ending]) => name.endsWith(ending))?.[1] ?? "1";
  if (!isCount) attributes._FillValue = Float64Array.of(Number.NaN);
  return { name, dimensions: axes.map((axis) => axis.name), data, attributes };
}

/**
 * The cells as a CF grid with a dimension for each key, and sentences about what the grid leaves out.
 * An answer that is grouped by height or inclination must have been asked with `emptyBins`.
 */
export function answerNetcdf(answer: Answer): { bytes: Uint8Array; omissions: string[] } {
  const placed = (answer.cells as Row[]).filter((cell) => answer.groupBy.every((name) => cell[name] !== null));
  const unplaced = answer.groupBy.filter((name) => answer.cells.some((cell: Row) => cell[name] === null));
  if (placed.length === 0) {
    const cause = unplaced.length > 0 ? `The ${unplaced.join(" or ")} of every cell is unknown` : "No record matches";
    throw new UsageError(`${cause}, so there is no grid to write.`);
  }
  const axes = answer.groupBy.map((name) => gridAxis(name, answer, placed));
  const length = axes.reduce((product, axis) => product * axis.length, 1);
  if (length > MOST_POINTS) {
    const [size, most] = [length, MOST_POINTS].map((count) => counted(count));
    throw new UsageError(`The grid would have ${size} points, and may have ${most}. Choose larger bins, or use --csv.`);
  }
  const indexOf = (cell: Row) => axes.reduce((at, axis) => at * axis.length + axis.indexOf(cell[axis.name]), 0);
  const points = new Map(placed.map((cell) => [indexOf(cell), cell]));
  const values = Object.entries(valuesOf(answer)).map(([name, value]) => valueVariable(name, value, axes, points));

  const omissions = unplaced.map((name) => `The grid leaves out the cells whose ${name} is unknown.`);
  const comment = [...("notes" in answer ? answer.notes : []), ...omissions].join(" ");
  const bytes = writeNetcdf4({
    dimensions: {
      ...Object.fromEntries(axes.map((axis) => [axis.name, axis.length])),
      ...(axes.some((axis) => axis.variables.length > 1) && { edge: 2 }),
    },
    attributes: { ...questionAttributes(answer), ...(comment && { comment }) },
    variables: [...axes.flatMap((axis) => axis.variables), ...values],
  });
  return { bytes, omissions };
}
