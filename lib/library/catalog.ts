import { UsageError } from "../model/errors.ts";
import type { AbsorptionAnswer, SearchAnswer, SporadicEAnswer } from "../queries/answers.ts";
import type { Dimension } from "../queries/dimensions.ts";
import type * as Api from "../queries/parameters.ts";
import type { Criterion, Position } from "../queries/sounding.ts";
import { checkOptions, parsed, pathList, positiveWhole, textsOf, type Value } from "./arguments.ts";

/** Text that lists several names with commas. Other text must be one of the names. */
type CommaList = `${string},${string}`;

interface NamedValues {
  groupBy: Dimension | readonly Dimension[] | CommaList;
  criterion: Criterion;
  position: Position;
  limit: number;
}

/** The parameters of an API route, without those of paging and of the output format. */
type QueryOf<Parameters> = {
  [Name in Exclude<keyof Parameters, "format" | "cursor">]?: Name extends keyof NamedValues
    ? NamedValues[Name] | undefined
    : Value;
};

/** The parameters of `GET /v1/occultations`. Here `limit` is the most records in all, and has no default. */
export type SearchQuery = QueryOf<Api.SearchQuery>;
/** The parameters of `GET /v1/statistics/sporadic-e`. */
export type SporadicEQuery = QueryOf<Api.SporadicEQuery>;
/** The parameters of `GET /v1/statistics/absorption`. */
export type AbsorptionQuery = QueryOf<Api.AbsorptionQuery>;

/** The summaries that match a search (`items`), and how the search judged each of them (`matches`). */
export type SearchResult = Omit<SearchAnswer, "nextCursor">;

/** An open catalogue. Each call reads the folders as they are at that time. There is nothing to close. */
export interface Catalog {
  /** The matching occultations, oldest first. */
  search(query?: SearchQuery): Promise<SearchResult>;
  /** The same in pages of at most 500, for a selection that is too large to hold in memory. */
  searchPages(query?: SearchQuery): AsyncIterable<SearchResult>;
  /** Occurrence rates of sporadic E, and the properties of its layers. */
  sporadicE(query?: SporadicEQuery): Promise<SporadicEAnswer>;
  /** Mean loss against height, beside the oxygen model. */
  absorption(query?: AbsorptionQuery): Promise<AbsorptionAnswer>;
}

export interface OpenCatalogOptions {
  /** Receives each remark about the folders once, such as that a Parquet file was passed over. */
  onNotice?: (text: string) => void;
}

/** Answers a GET route of the API. */
type Get = (path: string, query: Record<string, string>) => Promise<unknown>;

const PAGE_ROWS = 500;

function parametersOf(query: unknown): Record<string, string> {
  const texts = textsOf(query);
  const transport = Object.keys(texts).find((name) => /^(format|cursor)$/i.test(name));
  if (transport === undefined) return texts;
  throw new UsageError(`Parameter "${transport}" belongs to the HTTP API. The library gives whole answers as objects.`);
}

/** A catalogue on the API's query routes, which a folder and a deployment both answer. */
export function catalogOn(get: Get): Catalog {
  async function* searchPages(query: SearchQuery = {}): AsyncGenerator<SearchResult> {
    const { limit = "Infinity", ...filters } = parametersOf(query);
    let remaining = limit === "Infinity" ? Infinity : (parsed("limit", limit, positiveWhole) as number);
    let cursor: string | null = null;
    do {
      const paging: Record<string, string> = { limit: `${Math.min(remaining, PAGE_ROWS)}`, ...(cursor && { cursor }) };
      const { nextCursor, ...page } = (await get("/v1/occultations", { ...filters, ...paging })) as SearchAnswer;
      remaining -= page.items.length;
      cursor = nextCursor;
      yield page;
    } while (cursor && remaining > 0);
  }

  return {
    searchPages,
    async search(query) {
      const pages: SearchResult[] = [];
      for await (const page of searchPages(query)) pages.push(page);
      return {
        ...pages[0],
        items: pages.flatMap(({ items }) => items),
        matches: pages.flatMap(({ matches }) => matches),
        notes: [...new Set(pages.flatMap(({ notes }) => notes))],
      };
    },
    sporadicE: async (query = {}) => (await get("/v1/statistics/sporadic-e", parametersOf(query))) as SporadicEAnswer,
    absorption: async (query = {}) => (await get("/v1/statistics/absorption", parametersOf(query))) as AbsorptionAnswer,
  };
}

/**
 * Opens a folder that `fillCatalog`, `limbscan process --catalog` or `limbscan export` has filled. Several folders
 * are read as one catalogue.
 */
export async function openCatalog(
  folders: string | readonly string[],
  options: OpenCatalogOptions = {},
): Promise<Catalog> {
  const paths = pathList(folders, "openCatalog takes the path of a folder, or an array of such paths.");
  checkOptions("openCatalog", options, ["onNotice"]);
  const [{ folderReader }, { QUERY_ROUTES }, { parseQuery }] = await Promise.all([
    import("../storage/folder/store.ts"),
    import("../delivery/api/query-routes.ts"),
    import("../delivery/api/route.ts"),
  ]);
  const read = folderReader(paths, options);
  return catalogOn(async (path, texts) => {
    const [route] = QUERY_ROUTES.filter((route) => route.path === path);
    const query = parseQuery(route.query, new URLSearchParams(texts).toString());
    const answer = await read((store) => route.handle({ store, params: {}, query, body: undefined }));
    // A copy through JSON equals the API's answer, and shares no object with the reader's caches.
    return JSON.parse(JSON.stringify(answer));
  });
}

export function checkCatalog(catalog: unknown, expected: string): asserts catalog is Catalog {
  if (typeof (catalog as Partial<Catalog> | null)?.sporadicE !== "function") throw new UsageError(expected);
}
