/** The names that each column goes by, in lower case and with all but letters and digits taken out. */
const NAMES = {
  date: /^(utc?)?(date|datum)(utc?|gmt)?$/,
  time: /^((utc?|gmt)?(date(and)?)?time(stamp)?(utc?|gmt|z)?|utc?|gmt|epoch)$/,
  year: /^(year|yyyy)$/,
  month: /^month$/,
  day: /^day$/,
  hour: /^hours?(utc?)?$/,
  minute: /^min(utes?)?$/,
  foEs: /^f[o0]es(mhz)?$/,
  height: /^(h(p|prime|v)?es|virtualheight)(km)?$/,
  confidence: /^(cs|confidence(score)?)$/,
  station: /^(station(name|code|id)?|ursi(code)?)$/,
  latitude: /^lat(itude)?(deg)?$/,
  longitude: /^lon(g|gitude)?(deg)?$/,
};

type Kind = keyof typeof NAMES;
export type Columns = Partial<Record<Kind, number>>;

/** "Time (LT)", "Date (JST)" or "Time [UTC+9]". */
const OTHER_ZONE = /local|solar|\b(?!gmt)[a-z]{0,3}[a-tv-z]t\b|[-+−]\s*0*[1-9]/i;

function kindOf(title: string): Kind | undefined {
  const name = title
    .toLowerCase()
    .replace(/[([].*[)\]]/g, "")
    .replace(/[^a-z\d]/g, "");
  return (Object.keys(NAMES) as Kind[]).find((kind) => NAMES[kind].test(name));
}

export const namesATime = (title: string) => ["date", "time", "day"].includes(kindOf(title) ?? "");
export const namesAValue = (title: string) => ["foEs", "height"].includes(kindOf(title) ?? "");

/** Where each known column is. Others are ignored. */
export function columnsOf(header: string[]): Columns {
  const columns: Columns = {};
  for (const [index, title] of header.entries()) {
    const kind = kindOf(title);
    if (!kind || (["date", "time", "hour"].includes(kind) && OTHER_ZONE.test(title))) continue;
    const earlier = columns[kind];
    if (earlier !== undefined) {
      throw new Error(`the columns "${header[earlier]}" and "${title}" hold the same quantity. Rename or remove one.`);
    }
    columns[kind] = index;
  }
  const { date, time, day, foEs, height } = columns;
  const found = `Its columns are: ${header.filter(Boolean).join(", ")}.`;
  if ((foEs ?? height) === undefined) throw new Error(`it has neither foEs nor h'Es. ${found}`);
  if ((date ?? time ?? day) === undefined) throw new Error(`it has no column "Time" in UTC. ${found}`);
  return columns;
}
