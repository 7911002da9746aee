import type { Frequency } from "../../formats/ionosonde/table.ts";
import { UsageError } from "../../model/errors.ts";
import type { Summary } from "../../model/summary.ts";
import type { SporadicEAnswer } from "../../queries/answers.ts";
import { CRITERIA } from "../../queries/sounding.ts";
import { compare, type FindSoundings, type Settings, type Validation } from "./compare.ts";
import type { Pair } from "./pairing.ts";
import { chooseFrequency, type IonosondeTable, readTables } from "./tables.ts";

type Query = Record<string, string | number | boolean | undefined>;

/** The two queries that a validation makes of a catalogue. */
export interface SoundingSource {
  sporadicE(query: Query): Promise<SporadicEAnswer>;
  searchPages(query: Query): AsyncIterable<{ items: Summary[] }>;
}

export const DEFAULTS = {
  radiusKm: 170,
  windowMin: 30,
  foEsMHz: 3,
  missing: "skip",
  minConfidence: null,
  heightScatterKm: null,
  groupBy: [],
  localTimeBin: 6,
  driftRatioBin: null,
} satisfies Partial<Settings>;

interface Options extends Partial<Pick<Settings, keyof typeof DEFAULTS>> {
  /** The default is foEs, or fbEs where the tables give only that. */
  against?: Frequency;
  /** Parameters of the sporadic-E statistics: run, criterion, threshold, position, and filters of time and origin. */
  query?: Query;
}

/**
 * Asks the statistics for the run, the position and each criterion's threshold, so that validation and statistics
 * count the same detections.
 */
async function askStatistics(source: SoundingSource, query: Query, day: string) {
  const oneDay = { from: day, to: day };
  const asked = { ...(query.from || query.to ? {} : oneDay), ...query };
  const { run, criterion, threshold, position } = await source.sporadicE(asked);
  const thresholds: Settings["thresholds"] = {};
  for (const name of CRITERIA) {
    const answer =
      name === criterion
        ? { threshold }
        : await source.sporadicE({ ...oneDay, run, criterion: name }).catch((error: unknown) => {
            // A deployment of an earlier release does not know every criterion.
            if (!(error instanceof UsageError)) throw error;
          });
    if (answer) thresholds[name] = answer.threshold;
  }
  return { run, criterion, threshold, position, thresholds };
}

/** Compares the soundings of a catalogue or a deployment with ionosondes' tables. Gives the report and its pairs. */
export async function validateTables(
  source: SoundingSource,
  tables: IonosondeTable[],
  { against, query = {}, ...options }: Options = {},
): Promise<{ validation: Validation; pairs: Pair[] }> {
  const { readings, warnings } = readTables(tables);
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const settings: Settings = {
    ...(await askStatistics(source, query, new Date(readings[0].utcMs).toISOString().slice(0, 10))),
    against: chooseFrequency(readings, against),
    ...DEFAULTS,
    ...given,
  };
  const { run, position, radiusKm } = settings;
  const find: FindSoundings = async function* ({ latitudeDeg, longitudeDeg }, from, to) {
    const pages = source.searchPages({
      ...{ markedBad: false, ...(query.from || query.to ? {} : { from, to }), ...query, run, position },
      // Records that lack the criterion's index are paired too, and counted in the report.
      ...{ criterion: undefined, threshold: undefined },
      ...{ near: `${latitudeDeg},${longitudeDeg},${radiusKm}`, eligible: true, duplicate: false },
    });
    for await (const { items } of pages) yield* items;
  };
  const { validation, pairs } = await compare(readings, find, settings);
  return { validation: { ...validation, warnings: [...warnings, ...validation.warnings] }, pairs };
}
