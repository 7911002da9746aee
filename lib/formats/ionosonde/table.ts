/** An ionosonde's place, with its longitude from -180 to below 180. */
export interface Station {
  name: string;
  latitudeDeg: number;
  longitudeDeg: number;
}

/** The critical frequency of sporadic E, and the frequency up to which it blankets the layers above. */
export const FREQUENCIES = ["foEs", "fbEs"] as const;
export const QUANTITIES = [...FREQUENCIES, "h'Es"] as const;
export type Frequency = (typeof FREQUENCIES)[number];
export type Quantity = (typeof QUANTITIES)[number];

/** The true value is only known to lie above or below the tabulated one, as the URSI letters D and E say. */
export type Bound = "above" | "below";

/** What was scaled from one ionogram. A value is null where the table leaves it blank. */
export interface Reading {
  station: Station;
  utcMs: number;
  /** The quantities for which the table has a column. */
  quantities: readonly Quantity[];
  foEsMHz: number | null;
  foEsBound: Bound | null;
  fbEsMHz: number | null;
  fbEsBound: Bound | null;
  /** h′Es. Null also where it is only a bound. */
  virtualHeightKm: number | null;
  /** Whether the row gives another characteristic, such as foF2 or fmin. Null if the table gives none in any row. */
  otherValues: boolean | null;
  /** GIRO's confidence score: 0 to 100, or 999 for manual scaling. */
  confidence: number | null;
  simulated: boolean;
}

export interface Line {
  /** From 1, as an editor counts. */
  line: number;
  text: string;
}

export interface TextRow {
  line: number;
  cells: string[];
}

/** A line that is neither a header nor a row: a title, a comment or a footer. */
export interface Note extends Line {
  /** It has rows both above and below it, so it may apply to only some of them. */
  amidRows: boolean;
}

/** Cells as text, whichever layout they came from. */
export interface TextTable {
  station?: Station;
  /** Each column's name, followed by whatever a row of units says about it. */
  header: string[];
  rows: TextRow[];
  notes: Note[];
  /** The source leaves out each row in which none of the columns was scaled. */
  omitsBlankRows?: boolean;
}

/** Something that a table says about its values, such as their unit or time zone. */
export interface Statement {
  /** Null if the note could change a value and is not understood. */
  value: number | null;
  /** Names the note in an error, as in `the column "Time (LT)"`. */
  source: string;
}

export const UNNAMED_STATION = "station";

export function stationAt(latitudeDeg: number, longitudeDeg: number, name?: string): Station {
  if (!(Math.abs(latitudeDeg) <= 90 && longitudeDeg >= -180 && longitudeDeg <= 360)) {
    throw new Error(`${latitudeDeg},${longitudeDeg} is no place: give a latitude of -90 to 90, then a longitude east.`);
  }
  const east = longitudeDeg < 180 ? longitudeDeg : Number((longitudeDeg - 360).toFixed(6));
  return { name: name?.normalize("NFC") || UNNAMED_STATION, latitudeDeg, longitudeDeg: east };
}

/** Runs `read`, and prefixes any error with the line number. */
export function atLine<Value>(line: number, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw new Error(`line ${line}: ${(error as Error).message}`);
  }
}

/** The one value that all the statements give, or undefined if there are none. `subject` is what they are about. */
export function agreedValue(statements: Statement[], subject: string, remedy: string): number | undefined {
  const unclear = statements.find(({ value }) => value === null);
  if (unclear) throw new Error(`${unclear.source} may change ${subject}, and is not understood. ${remedy}`);
  const other = statements.find(({ value }) => value !== statements[0].value);
  if (other) throw new Error(`${statements[0].source} and ${other.source} disagree about ${subject}. ${remedy}`);
  return statements[0]?.value ?? undefined;
}
