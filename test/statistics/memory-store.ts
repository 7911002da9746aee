import { randomUUID } from "node:crypto";
import { QUERY_ROUTES } from "../../lib/delivery/api/query-routes.ts";
import { parseQuery } from "../../lib/delivery/api/route.ts";
import { monthsTouchedBy } from "../../lib/queries/calendar.ts";
import { encodeMonth } from "../../lib/queries/columns/file.ts";
import { mergeMonth } from "../../lib/queries/columns/month.ts";
import { packSummaries } from "../../lib/queries/columns/pack.ts";
import { openMonth } from "../../lib/queries/columns/reader.ts";
import { dayOf, inIdOrder, summarySortKey } from "../../lib/queries/ids.ts";

/** A run that needs no emulator, behind the real routes. `fields` replace those of its catalogue. */
export function memoryStore(summaries, { isPacked = (_day) => true, ...fields } = {}) {
  const byDay = Map.groupBy(inIdOrder(summaries), ({ id }) => dayOf(id));
  const byId = new Map(summaries.map((summary) => [summary.id.toLowerCase(), summary]));
  const packedDays = [...byDay].map(([day, members]) => ({ day, columns: packSummaries(members) }));
  const traffic = { bytes: 0 };
  const sources = new Map();
  for (const month of new Set([...byDay.keys()].flatMap(monthsTouchedBy))) {
    const days = packedDays.filter(({ day }) => monthsTouchedBy(day).includes(month)).map(({ columns }) => columns);
    const merged = mergeMonth(month, days);
    if (!merged) continue;
    const { bytes, headerBytes } = encodeMonth(merged);
    const read = async (start, end) => {
      traffic.bytes += end - start;
      return bytes.subarray(start, end);
    };
    sources.set(month, { month, place: randomUUID(), key: "", headerBytes, read });
  }
  const catalogue = {
    run: "live",
    months: [...sources.keys()],
    openMonth: (month) => openMonth(sources.get(month)),
    days: async (first = "0", last = "9") =>
      [...byDay.keys()].filter((day) => day >= first && day <= last).map((day) => ({ day, packed: isPacked(day) })),
    async *summaries(day, first, last) {
      yield* (byDay.get(day) ?? []).filter(({ id }) => summarySortKey(id) >= first && summarySortKey(id) <= last);
    },
    ...fields,
  };
  const store = {
    runName: async () => "live",
    open: async () => catalogue,
    fetch: async (_run, ids) => ids.flatMap((id) => byId.get(id.toLowerCase()) ?? []).reverse(),
  };
  const asking = (path) => {
    const route = QUERY_ROUTES.find((each) => each.path === path);
    return async (query = "") => route.handle({ store, params: {}, query: parseQuery(route.query, query) });
  };
  return {
    store,
    catalogue,
    traffic,
    search: asking("/v1/occultations"),
    sporadicE: asking("/v1/statistics/sporadic-e"),
    absorption: asking("/v1/statistics/absorption"),
  };
}
