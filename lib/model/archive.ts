import { z } from "zod";
import { UsageError } from "./errors.ts";

/** The public archive of the AWS Open Data programme. Anyone may list and read it, unsigned. */
export const ARCHIVE = { bucket: "gnss-ro-data", region: "us-east-1" } as const;

export const ARCHIVE_VERSIONS = ["1.1", "2.0"] as const;

const word = z.string().regex(/^[a-z0-9]{1,32}$/i, "Expected letters and digits only");
export const daySchema = z.iso.date("Expected a date as YYYY-MM-DD");

export const archiveQuerySchema = z.strictObject({
  mission: word.describe("As the archive names it, such as cosmic2"),
  from: daySchema,
  to: daySchema.describe("The last day, included"),
  centre: word.default("ucar"),
  version: z.enum(ARCHIVE_VERSIONS).optional().describe("If absent, the newest that has files in the range"),
});

/** One mission's files of some days, from one centre. */
export type ArchiveQuery = z.output<typeof archiveQuerySchema>;

/** The keys that start with `prefix` and sort between `after` and `before`. */
export interface ArchiveRange {
  prefix: string;
  after: string;
  before: string;
  /** In words. */
  source: string;
}

/** Where the files may lie, newest layout first. Take the first that has a file, and never mix them. */
export function archiveRanges({ from, to, version, ...names }: ArchiveQuery): ArchiveRange[] {
  if (from > to) throw new UsageError(`The range ends (${to}) before it begins (${from}).`);
  const [mission, centre] = [names.mission.toLowerCase(), names.centre.toLowerCase()];
  const folders = {
    "2.0": `contributed/v2.0/gnssro_${mission}_${centre}_l1b/`,
    "1.1": `contributed/v1.1/${centre}/${mission}/calibratedPhase/`,
  };
  return (version ? [folders[version]] : Object.values(folders)).map((prefix) => ({
    prefix,
    // The days are folders YYYY/MM/DD/, which sort as dates do, and "0" is the character after "/".
    after: `${prefix}${from.replaceAll("-", "/")}/`,
    before: `${prefix}${to.replaceAll("-", "/")}0`,
    source: `s3://${ARCHIVE.bucket}/${prefix} from ${from} to ${to}`,
  }));
}
