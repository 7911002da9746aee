import { type IonosondeOptions, readIonosonde } from "../../formats/ionosonde/read.ts";
import { nameKey } from "../../formats/ionosonde/stations.ts";
import { type Frequency, type Reading, type Station, UNNAMED_STATION } from "../../formats/ionosonde/table.ts";
import { UsageError } from "../../model/errors.ts";

/** An ionosonde's file, with the options for reading it. */
export interface IonosondeTable extends IonosondeOptions {
  /** Names the file in errors and warnings. */
  name: string;
  bytes: Uint8Array;
}

const placeText = ({ latitudeDeg, longitudeDeg }: Station) => `${latitudeDeg},${longitudeDeg}`;

/** The readings of all the tables, with warnings about the tables and about the places that were given for them. */
export function readTables(tables: IonosondeTable[]): { readings: Reading[]; warnings: string[] } {
  if (tables.length === 0) throw new UsageError("Give at least one ionosonde table.");
  const files = tables.map((table) => ({ ...table, ...readIonosonde(table.bytes, table.name, table) }));
  const warnings = files.flatMap((file) => file.warnings);
  for (const place of new Set(tables.flatMap(({ station }) => (station ? placeText(station) : [])))) {
    const given = files.filter(({ station }) => station && placeText(station) === place);
    const placed = given.filter(({ usesStation }) => usesStation);
    if (placed.length === 0) warnings.push(`--station is not used: ${given[0].name} gives its own place.`);
    const [first, ...others] = placed.flatMap(({ name, readings: [{ station }] }) =>
      station.name === UNNAMED_STATION ? [] : { name, station: station.name },
    );
    const other = others.find(({ station }) => nameKey(station) !== nameKey(first.station));
    if (other) {
      const names = `${first.name} is of ${first.station} and ${other.name} is of ${other.station}`;
      const words = `${names}, but both are placed at ${place}. Give each station its own --station.`;
      // Two names may be spellings of one station, but two URSI codes are two instruments.
      if ([first, other].every(({ station }) => /^[A-Z]{2}\w\d\d$/.test(station))) throw new UsageError(words);
      warnings.push(words);
    }
  }
  return { readings: files.flatMap((file) => file.readings), warnings };
}

/** The frequency to compare with. The default is foEs, or fbEs where the tables give only that. */
export function chooseFrequency(readings: Reading[], wanted?: Frequency): Frequency {
  const hasColumn = (name: Frequency) => readings.some(({ quantities }) => quantities.includes(name));
  if (wanted && !hasColumn(wanted))
    throw new UsageError(`--against ${wanted} needs a column ${wanted}, and no table has one.`);
  return wanted ?? (hasColumn("fbEs") && !hasColumn("foEs") ? "fbEs" : "foEs");
}
