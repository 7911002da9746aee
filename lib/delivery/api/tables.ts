import { Reply } from "./route.ts";

const CSV = "text/csv";
const GEOJSON = "application/geo+json";

/** What search and the statistics give besides JSON. */
export const TABLE_TYPES = [CSV, GEOJSON];

export function csvReply(name: string, text: string): Reply {
  return new Reply(text, `${CSV}; charset=utf-8`, { filename: `${name}.csv` });
}

export function geoJsonReply(name: string, collection: object): Reply {
  return new Reply(JSON.stringify(collection), GEOJSON, { filename: `${name}.geojson` });
}
