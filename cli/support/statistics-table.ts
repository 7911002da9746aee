import { counted } from "../../lib/delivery/plots/words.ts";
import { type Answer, filtersText } from "../../lib/delivery/tables/statistics.ts";
import type { AbsorptionAnswer, SporadicEAnswer, SporadicECell } from "../../lib/queries/answers.ts";
import { type Dimension, upperEdge } from "../../lib/queries/dimensions.ts";
import { slopesFromFocus } from "../../lib/queries/statistics/slopes.ts";
import { type Cell, fixed, plain, renderTable } from "./table.ts";

type Column = [heading: string, read: (cell: SporadicECell) => Cell];
type Keys = Partial<Record<Dimension, Cell> & Pick<SporadicECell, "bounds">>;

const percent = (share: number | null) => (share === null ? null : `${(100 * share).toFixed(1)}%`);

/** A bin is labelled with its two edges, or with the edges of the part that the filters leave. */
function keyCells({ groupBy, bins }: Answer, cell: Keys): Cell[] {
  return groupBy.map((name) => {
    const [key, size] = [cell[name], bins[name]];
    if (key === null) return "unknown";
    if (size === undefined || (name === "dayOfYear" && size === 1)) return key;
    const spans = cell.bounds?.[name] ?? [[key, upperEdge(name, Number(key), size)]];
    return spans.map((span) => span.map((edge) => Number(Number(edge).toFixed(6))).join(" to ")).join(", ");
  });
}

function footer({ run, asOf, totals, filters }: Answer, total: string): string {
  const simulated = totals.simulated > 0 ? `, ${counted(totals.simulated)} of them simulated` : "";
  const applied = filters ? `Filters: ${plain(filtersText(filters))}.\n` : "";
  return `${applied}${total}${simulated}. Run ${run}, as of ${asOf.slice(0, 19).replace("T", " ")} UTC.`;
}

const RATES: Column[] = [
  ["Eligible", (cell) => cell.eligible],
  ["Detected", (cell) => cell.detected],
  ["Rate", (cell) => percent(cell.rate)],
  ["Low", (cell) => percent(cell.rateLow)],
  ["High", (cell) => percent(cell.rateHigh)],
  ["Located", (cell) => cell.located],
  ["Height km", (cell) => fixed(cell.heightMeanKm, 1)],
  ["Spread", (cell) => fixed(cell.heightStdKm, 1)],
  ["|Tilt| °", (cell) => fixed(cell.absInclinationMeanDeg, 1)],
  ["S4", (cell) => fixed(cell.s4Mean, 2)],
];

const PHASE_INDICES: Column[] = [
  ["σφ rad", (cell) => fixed(cell.sigmaPhiMeanRad, 2)],
  ["TECU", (cell) => fixed(cell.tecMeanTecu, 2)],
];

const MEAN_SLOPE: Column[] = [
  ["East °", (cell) => fixed(cell.tiltEastDeg, 2)],
  ["±", (cell) => fixed(cell.tiltEastStandardErrorDeg, 2)],
  ["North °", (cell) => fixed(cell.tiltNorthDeg, 2)],
  ["±", (cell) => fixed(cell.tiltNorthStandardErrorDeg, 2)],
];

const FOCUS: Column[] = [
  ["Foci", (cell) => cell.focusCount],
  ["Focus km", (cell) => fixed(cell.focusMeanKm, 0)],
  ["Spread", (cell) => fixed(cell.focusStdKm, 0)],
  ["Error", (cell) => fixed(cell.focusSigmaRmsKm, 0)],
  ["Lever", (cell) => fixed(cell.focusLeverRmsKm, 0)],
];

function slopeText(deg: number, [low, high]: [number, number]): string {
  const range = Number.isFinite(high) ? `${fixed(low, 1)} to ${fixed(high, 1)}°` : `${fixed(low, 1)}° or more`;
  return `${fixed(deg, 1)}° (${range})`;
}

function focusLines({ cells }: SporadicEAnswer): string[] {
  const slopes = slopesFromFocus(cells);
  return [
    "Focus: the mean raw focus, its spread, its RMS measurement error, and the RMS of 2·K·driftRatio, all in km.",
    slopes
      ? `That spread gives RMS slopes of ${slopeText(slopes.alongDeg, slopes.alongRangeDeg)} along the ray and ` +
        `${slopeText(slopes.acrossDeg, slopes.acrossRangeDeg)} across it. In brackets: 95% intervals of the sampling error. ` +
        "These are the slopes at the main layers; docs/queries.md turns them into parameters."
      : "The RMS slopes along and across the ray need five foci in each of two bins of different drift.",
  ];
}

function wholeSlopeLine({ tilt }: SporadicEAnswer): string[] {
  if (typeof tilt?.tiltEastDeg !== "number") return [];
  const east = `${fixed(tilt.tiltEastDeg, 2)} ± ${fixed(tilt.tiltEastStandardErrorDeg, 2)}°`;
  const north = `${fixed(tilt.tiltNorthDeg, 2)} ± ${fixed(tilt.tiltNorthStandardErrorDeg, 2)}°`;
  return [
    `Mean slope of the whole selection: ${east} toward east and ${north} toward north, from ${counted(tilt.tiltCount, "layer")}.`,
  ];
}

export function sporadicETable(answer: SporadicEAnswer): string {
  const { groupBy, cells, totals, criterion, threshold, position, heightKind = position } = answer;
  const byDrift = groupBy.includes("driftRatio") || groupBy.includes("absDriftRatio");
  const sloped = !byDrift && cells.some((cell) => typeof cell.tiltEastDeg === "number");
  const phased = criterion === "sigma-phi" || criterion === "tec";
  const columns = [
    ...RATES,
    ...(phased ? PHASE_INDICES : []),
    ...(sloped ? MEAN_SLOPE : []),
    ...(byDrift ? FOCUS : []),
  ];
  const rows = cells.map((cell) => [...keyCells(answer, cell), ...columns.map(([, read]) => read(cell))]);
  const placed =
    heightKind === position ? `Height and place: ${position}` : `Height: ${heightKind}. Place: ${position}`;
  return [
    cells.length > 0
      ? renderTable([...groupBy, ...columns.map(([heading]) => heading)], rows)
      : "No occultation matches.",
    "",
    `Detected: ${criterion} of ${threshold} or more. Low to high: 95% Wilson interval. ${placed}.`,
    ...(cells.some((cell) => typeof cell.absInclinationMeanDeg === "number")
      ? [
          "|Tilt|: the mean size of the inclination. The priors draw it toward 0, most on oblique rays, so it understates slopes.",
        ]
      : []),
    ...(sloped
      ? ["East, North: the layers' mean slope, positive where it rises that way, with its standard error."]
      : []),
    ...(groupBy.length > 0 ? wholeSlopeLine(answer) : []),
    ...(byDrift ? focusLines(answer) : []),
    ...(answer.fRegion === "include" ? ["Records under F-region turbulence are included."] : []),
    // A deployment of an earlier release gives no notes.
    ...(answer.notes ?? []).map(plain),
    footer(answer, `${counted(totals.detected, "detection")} in ${counted(totals.eligible, "eligible profile")}`),
  ].join("\n");
}

export function absorptionTable(answer: AbsorptionAnswer): string {
  const { groupBy, cells, totals } = answer;
  const rows = cells.map((cell) => [
    ...keyCells(answer, cell),
    cell.count,
    ...[cell.lossMeanDb, cell.lossStdDb, cell.lossStandardErrorDb, cell.oxygenLossDb].map((db) => db?.toFixed(3)),
  ]);
  const header = [...groupBy, "Profiles", "Loss dB", "Spread", "Error of mean", "Oxygen dB"];
  return [
    cells.length > 0 ? renderTable(header, rows) : "No occultation with a valid band matches.",
    "",
    footer(answer, counted(totals.profiles, "profile")),
  ].join("\n");
}
