export const MINUTE_MS = 60_000;
export const DAY_MS = 86_400_000;

/** `YYYYMMDDhhmm`, as in an id. */
export function minuteStamp(ms: number): string {
  return new Date(ms).toISOString().slice(0, 16).replace(/\D/g, "");
}

/** Records come in order of time, so consecutive ids mostly share their minute. */
let lastStamp = { text: "197001010000", ms: 0 };

/** The start of a `YYYYMMDD` or `YYYYMMDDhhmm`, in ms since 1970 on the stamp's own time scale, UTC or GPS. */
export function stampMs(stamp: string): number {
  if (stamp !== lastStamp.text) {
    const part = (from: number, to: number) => Number(stamp.slice(from, to));
    lastStamp = { text: stamp, ms: Date.UTC(part(0, 4), part(4, 6) - 1, part(6, 8), part(8, 10), part(10, 12)) };
  }
  return lastStamp.ms;
}

/** The interval [start, end) of a `YYYY-MM` in UTC. */
export function monthSpanMs(month: string): [number, number] {
  const [year, number] = month.split("-").map(Number);
  return [Date.UTC(year, number - 1), Date.UTC(year, number)];
}

export function monthOfDay(day: string): string {
  return `${day.slice(0, 4)}-${day.slice(4, 6)}`;
}

/**
 * The UTC months that a GPS day affects. The day's first seconds belong to the previous UTC day, and a record near
 * midnight may be a duplicate of one in the adjacent day.
 */
export function monthsTouchedBy(day: string): string[] {
  const startMs = stampMs(day);
  return [...new Set([startMs - DAY_MS, startMs, startMs + DAY_MS].map((ms) => monthOfDay(minuteStamp(ms))))];
}

export function monthsBeside(month: string): string[] {
  return daysTouching(month).map(monthOfDay);
}

/** The first and the last GPS day that affect a UTC month. */
export function daysTouching(month: string): [string, string] {
  const [startMs, endMs] = monthSpanMs(month);
  return [minuteStamp(startMs - DAY_MS).slice(0, 8), minuteStamp(endMs).slice(0, 8)];
}
