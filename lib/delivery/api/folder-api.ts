import { messageOf } from "../../model/errors.ts";
import { ALGORITHM_VERSION } from "../../model/version.ts";
import { type FolderStore, folderReader } from "../../storage/folder/store.ts";
import { changedParameters } from "../../use-cases/campaigns/runs/run-settings.ts";
import { problem, problemFor } from "./problems.ts";
import { QUERY_ROUTES } from "./query-routes.ts";
import type { HttpResponse } from "./respond.ts";
import { parseQuery, Reply, type StoreRoute } from "./route.ts";
import { openApiRoute } from "./routes/openapi.ts";

const ROUTES: readonly StoreRoute[] = [...QUERY_ROUTES, openApiRoute(() => ROUTES)];

function responseOf(result: unknown): HttpResponse {
  const { status, contentType, filename, body } = result instanceof Reply ? result : Reply.json(result);
  const saveAs = filename && { "content-disposition": `attachment; filename="${filename}"` };
  return { statusCode: status, headers: { "content-type": contentType, ...saveAs }, body: String(body) };
}

/** A folder's one run, as a deployment lists its runs. It dates from its oldest file. */
function runsOf({ contents: { run, files } }: FolderStore) {
  const parameters = run.parameters ?? {};
  const item = {
    name: run.name,
    isDefault: true,
    algorithmVersion: run.algorithmVersions.join(", "),
    parameters,
    changedParameters: changedParameters({ algorithmVersion: run.algorithmVersions[0], parameters }),
    createdAt: new Date(files.reduce((ms, file) => Math.min(ms, file.modifiedMs), Infinity)).toISOString(),
    profiles: false,
    isBeingDeleted: false,
  };
  return { items: [item], nextCursor: null, algorithmVersion: ALGORITHM_VERSION };
}

/** The routes that a folder can answer, without a server. `target` is a path with its query. */
export function folderApi(...opening: Parameters<typeof folderReader>) {
  const read = folderReader(...opening);

  async function answer(method: string, target: string): Promise<HttpResponse> {
    const { pathname, search } = new URL(target, "http://folder");
    if (method === "GET" && pathname === "/v1/runs") return responseOf(await read(async (store) => runsOf(store)));
    for (const route of ROUTES) {
      const match = new RegExp(`^${route.path.replace(/\{(\w+)\}/g, "(?<$1>[^/]+)")}$`).exec(pathname);
      if (!match || method !== route.method) continue;
      const params = Object.fromEntries(Object.entries(match.groups ?? {}).map(([k, v]) => [k, decodeURIComponent(v)]));
      const query = parseQuery(route.query, search);
      return responseOf(await read((store) => route.handle({ store, params, query, body: undefined })));
    }
    return problem(404, `A catalogue folder holds summaries alone, and has no route ${method} ${pathname}.`);
  }

  return (method: string, target: string): Promise<HttpResponse> =>
    answer(method, target).catch((error: unknown) => problemFor(error) ?? problem(500, messageOf(error)));
}
