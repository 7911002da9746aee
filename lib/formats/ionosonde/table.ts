/** An ionosonde's place, with its longitude from -180 to below 180. */
export interface Station {
  name: string;
  latitudeDeg: number;
  longitudeDeg: number;
}

/** What was scaled from one ionogram. Both values are null where the table leaves them blank. */
export interface Reading {
  station: Station;
  utcMs: number;
  foEsMHz: number | null;
  /** foEs is only known to lie above or below the value, as the URSI qualifying letters D and E say. */
  foEsBound: "above" | "below" | null;
  /** h′Es. Null also where it is only a bound. */
  virtualHeightKm: number | null;
  /** GIRO's score: 0 to 100, or 999 for a person's scaling. */
  confidence: number | null;
  simulated: boolean;
}

export interface TextRow {
  /** From 1, as an editor counts. */
  line: number;
  cells: string[];
}

/** Cells as text, whichever kind of file they came from. */
export interface TextTable {
  station?: Station;
  header: string[];
  rows: TextRow[];
}

export function stationAt(latitudeDeg: number, longitudeDeg: number, name?: string): Station {
  if (!(Math.abs(latitudeDeg) <= 90 && longitudeDeg >= -180 && longitudeDeg <= 360)) {
    throw new Error(`${latitudeDeg},${longitudeDeg} is no place: give a latitude of -90 to 90, then a longitude east.`);
  }
  const east = longitudeDeg < 180 ? longitudeDeg : Number((longitudeDeg - 360).toFixed(6));
  return { name: name || "station", latitudeDeg, longitudeDeg: east };
}

/** Runs `read`, and has its error name the line. */
export function atLine<Value>(line: number, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw new Error(`line ${line}: ${(error as Error).message}`);
  }
}
