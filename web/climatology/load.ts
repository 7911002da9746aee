import type { SporadicEAnswer } from "../../lib/queries/answers.ts";
import { apiUrl, get } from "../shared/api.ts";
import type { Query } from "../shared/location.ts";

export const CELL_SIZES_DEG = [2.5, 5, 10, 15, 20, 30];
/** The automatic size is the finest with this many eligible profiles in an average cell. */
const PROFILES_A_CELL = 20;

export interface Charts {
  map: SporadicEAnswer;
  localTime: SporadicEAnswer;
  month: SporadicEAnswer;
  dip: SporadicEAnswer;
  apparent: SporadicEAnswer;
  corrected: SporadicEAnswer;
  inclination: SporadicEAnswer;
  years: SporadicEAnswer;
}

export interface Climatology {
  query: Query;
  /** With a single cell. */
  whole: SporadicEAnswer;
  /** Null when no profile is eligible. */
  charts: Charts | null;
  /** When the counts were last seen to change, by this browser's clock. */
  changedMs: number;
}

/** Asks for the totals first: they set the cell size, and when they have not changed neither have the charts. */
export async function loadClimatology(query: Query, signal: AbortSignal, previous?: Climatology): Promise<Climatology> {
  const { cell, ...filters } = query;
  const ask = (more: Query) => get<SporadicEAnswer>(apiUrl("statistics/sporadic-e", { ...filters, ...more }), signal);
  const whole = await ask({});
  const counted = ({ run, cells, algorithmVersions }: SporadicEAnswer) =>
    JSON.stringify([run, cells, algorithmVersions]);
  if (previous && counted(previous.whole) === counted(whole)) return { ...previous, whole };
  const changedMs = previous ? Date.now() : 0;
  if (whole.totals.eligible === 0) return { query, whole, charts: null, changedMs };

  const fits = (degrees: number) =>
    degrees >= 5 && whole.totals.eligible >= (PROFILES_A_CELL * 180 * 360) / degrees ** 2;
  const degrees = CELL_SIZES_DEG.find((size) => String(size) === cell) ?? CELL_SIZES_DEG.find(fits) ?? 30;
  const latitudeBin = String(degrees);
  const [map, localTime, month, dip, apparent, corrected, inclination, years] = await Promise.all([
    ask({ groupBy: "latitude,longitude", latitudeBin, longitudeBin: latitudeBin }),
    ask({ groupBy: "latitude,localTime", latitudeBin, localTimeBin: degrees <= 10 ? "1" : "2" }),
    ask({ groupBy: "latitude,month", latitudeBin }),
    ask({ groupBy: "dipLatitude", dipLatitudeBin: degrees <= 10 ? "5" : "10" }),
    ask({ groupBy: "height", position: "apparent" }),
    ask({ groupBy: "height", position: "corrected" }),
    ask({ groupBy: "inclination", inclinationBin: "0.5" }),
    ask({ groupBy: "year" }),
  ]);
  return { query, whole, charts: { map, localTime, month, dip, apparent, corrected, inclination, years }, changedMs };
}

/** Often while data are arriving or awaited, and seldom otherwise: on AWS every request is paid for. */
export function refreshS({ whole, changedMs }: Climatology): number {
  const active = whole.pending || whole.totals.profiles === 0 || Date.now() - changedMs < 20_000;
  return active ? 4 : 30;
}
