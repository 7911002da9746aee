import { z } from "zod";
import { UsageError } from "./errors.ts";

/** The public archive of the AWS Open Data programme. Anyone may list and read it, unsigned. */
export const ARCHIVE = { bucket: "gnss-ro-data", region: "us-east-1" } as const;

export const ARCHIVE_VERSIONS = ["1.1", "2.0"] as const;

export const NO_BAD_MARK =
  "The archive does not keep UCAR's 'bad' mark, so records that UCAR rejected are counted like good ones.";

const DAY_MS = 86_400_000;

const word = z.string().regex(/^[a-z0-9]{1,32}$/i, "Expected letters and digits only");
export const daySchema = z.iso.date("Expected a date as YYYY-MM-DD");

export const archiveQuerySchema = z.strictObject({
  mission: word.describe("As the archive names it, such as cosmic2"),
  from: daySchema,
  to: daySchema.describe("The last day, included"),
  centre: word.default("ucar"),
  version: z
    .enum(ARCHIVE_VERSIONS)
    .optional()
    .describe("If absent, each day is read in the layout that has more files"),
});

/** One mission's files of some days, from one centre. */
export type ArchiveQuery = z.output<typeof archiveQuerySchema>;

/** Some days of one mission and centre. The archive has a folder `<prefix>YYYY/MM/DD/` for each day and layout. */
export interface ArchiveDays {
  /** One for each layout that may be read, newest first. */
  prefixes: string[];
  /** `YYYY-MM-DD`. Both days are included. */
  from: string;
  to: string;
}

export function archiveDays({ from, to, version, ...names }: ArchiveQuery): ArchiveDays {
  if (from > to) throw new UsageError(`The range ends (${to}) before it begins (${from}).`);
  const [mission, centre] = [names.mission.toLowerCase(), names.centre.toLowerCase()];
  const prefixes = {
    "2.0": `contributed/v2.0/gnssro_${mission}_${centre}_l1b/`,
    "1.1": `contributed/v1.1/${centre}/${mission}/calibratedPhase/`,
  };
  return { prefixes: version ? [prefixes[version]] : Object.values(prefixes), from, to };
}

export const describeDays = ({ prefixes, from, to }: ArchiveDays) =>
  `${prefixes.map((prefix) => `s3://${ARCHIVE.bucket}/${prefix}`).join(" or ")} from ${from} to ${to}`;

/** The keys of the days in one layout sort between `after` and `before`, since "0" is the character after "/". */
export function keyRange(prefix: string, { from, to }: Pick<ArchiveDays, "from" | "to">) {
  return { prefix, after: `${prefix}${from.replaceAll("-", "/")}/`, before: `${prefix}${to.replaceAll("-", "/")}0` };
}

/** The day of the folder in which a key lies, or null for a key outside the day folders. */
export function dayOfKey(prefix: string, key: string): string | null {
  const day = /^\d{4}\/\d\d\/\d\d(?=\/)/.exec(key.slice(prefix.length))?.[0].replaceAll("/", "-");
  return day !== undefined && new Date(day).toJSON()?.startsWith(day) ? day : null;
}

export const addDays = (day: string, count: number) => new Date(Date.parse(day) + count * DAY_MS).toJSON().slice(0, 10);

export const countDays = (from: string, to: string) => (Date.parse(to) - Date.parse(from)) / DAY_MS + 1;
