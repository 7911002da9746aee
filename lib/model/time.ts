const GPS_EPOCH_MS = Date.UTC(1980, 0, 6);

/** The UTC month at whose start GPS − UTC grew by one second. */
const LEAP_MS = (
  "1981-07 1982-07 1983-07 1985-07 1988-01 1990-01 1991-01 1992-07 1993-07 " +
  "1994-07 1996-01 1997-07 1999-01 2006-01 2009-01 2012-07 2015-07 2017-01"
)
  .split(" ")
  .map((month) => Date.parse(`${month}-01T00:00:00Z`));

/** Milliseconds that `Date` prints as the GPS calendar, which ids and CDAAC file names use. */
export function gpsCalendarMs(gpsS: number): number {
  return GPS_EPOCH_MS + gpsS * 1000;
}

export function gpsToUtcMs(gpsS: number): number {
  const calendarMs = gpsCalendarMs(gpsS);
  return calendarMs - 1000 * (LEAP_MS.findLastIndex((leapMs, i) => calendarMs - 1000 * (i + 1) >= leapMs) + 1);
}

export function utcMsToGps(utcMs: number): number {
  return (utcMs - GPS_EPOCH_MS) / 1000 + LEAP_MS.filter((leapMs) => utcMs >= leapMs).length;
}

/** ISO 8601 in UTC, with milliseconds only when there are any. */
export function isoTime(utcMs: number): string {
  return new Date(Math.round(utcMs)).toISOString().replace(".000Z", "Z");
}
