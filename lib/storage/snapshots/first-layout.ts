import { monthSpanMs } from "../../queries/calendar.ts";
import { type Column, MISSING, packColumn, unpackColumn, valueAt } from "../../queries/columns/column.ts";
import type { ColumnName, Columns } from "../../queries/columns/layout.ts";
import { flagDuplicateRows } from "../../queries/columns/month.ts";
import { codeOf } from "../../queries/columns/pack.ts";
import { cachedColumn, type MonthFile } from "../../queries/columns/reader.ts";
import { dipLatitudeDeg } from "../../queries/dip-latitude.ts";
import { type Position, SAME_SOUNDING_MS } from "../../queries/sounding.ts";

/**
 * Reads a month of layout 1 as layout 2 until the rollup has rebuilt it, by deriving the missing columns from the
 * stored ones. Layout 1 was written only for algorithm 1, whose records have no azimuth and no F-region screening.
 */

export interface FirstLayoutMonth {
  file: MonthFile;
  missions: string[];
  /**
   * `place` and `key` identify the month in the column cache. `key` changes with this snapshot and with its neighbours.
   */
  place: string;
  key: string;
  /** The months before and after, as they are stored. */
  neighbours(): Promise<MonthFile[]>;
}

const DERIVATIONS: Partial<Record<ColumnName, (month: FirstLayoutMonth) => Promise<Column>>> = {
  flags: reflagged,
  "apparent.dipLatitude": ({ file }) => dipLatitudes(file, "apparent"),
  "corrected.dipLatitude": ({ file }) => dipLatitudes(file, "corrected"),
  "layer.azimuth": async ({ file }) => {
    const { length } = (await file.read(["layer.row"]))("layer.row").raw;
    return { raw: new Int32Array(length).fill(MISSING), decimals: 0, names: [] };
  },
};

export function withDerivedColumns(month: FirstLayoutMonth): MonthFile {
  const { file, missions, place, key } = month;
  async function read(names: readonly ColumnName[]): Promise<Columns> {
    const derived = new Map<ColumnName, () => Column>();
    const deriving = names.map(async (name) => {
      const derive = DERIVATIONS[name];
      if (!derive) return;
      const load = () => derive(month).then((column) => () => column);
      // Stored flags take one byte per row, and the derived column four.
      derived.set(name, await cachedColumn(`${place}/derived/${name}`, key, 4 * file.bytesOf("flags"), load));
    });
    const [stored] = await Promise.all([file.read(names.filter((name) => !DERIVATIONS[name])), ...deriving]);
    return (name) => derived.get(name)?.() ?? stored(name);
  }
  const bytesOf = (name: ColumnName) => (file.columnNames.includes(name) ? file.bytesOf(name) : 0);
  return { ...file, missions, versions: ["1"], bytesOf, read };
}

async function dipLatitudes(file: MonthFile, position: Position): Promise<Column> {
  const names = [`${position}.latitude`, `${position}.longitude`, "time"] as const;
  const [latitude, longitude, time] = names.map(await file.read(names));
  const values = new Float64Array(time.raw.length).map((_, row) =>
    dipLatitudeDeg(valueAt(latitude, row), valueAt(longitude, row), valueAt(time, row)),
  );
  return unpackColumn(packColumn(values));
}

/**
 * Recomputes the duplicate flags with `SAME_SOUNDING_MS`. Layout 1 used a window of 5 minutes, and a wider window only
 * adds duplicates, so the stored flags need no clearing.
 */
async function reflagged({ file, neighbours }: FirstLayoutMonth): Promise<Column> {
  const names = ["time", "flags", "receiver", "transmitter"] as const;
  const months = await Promise.all([file, ...(await neighbours())].map((each) => each.read(names)));
  const [startMs, endMs] = monthSpanMs(file.month);
  const [timesMs, flags, pairs]: number[][] = [[], [], []];
  const codes = new Map<string, number>();
  for (const columns of months) {
    const [time, stored, receiver, transmitter] = names.map(columns);
    const [receivers, transmitters] = [receiver, transmitter].map((text) =>
      text.names.map((name) => codeOf(codes, name)),
    );
    for (let row = 0; row < time.raw.length; row++) {
      const ms = valueAt(time, row);
      if (ms < startMs - SAME_SOUNDING_MS || ms > endMs + SAME_SOUNDING_MS) continue;
      timesMs.push(ms);
      flags.push(stored.raw[row]);
      pairs.push(receivers[receiver.raw[row]] * 2 ** 15 + transmitters[transmitter.raw[row]]);
    }
  }
  flagDuplicateRows(Float64Array.from(timesMs), flags, pairs);
  return { raw: Int32Array.from(flags.slice(0, months[0]("flags").raw.length)), decimals: 0, names: [] };
}
