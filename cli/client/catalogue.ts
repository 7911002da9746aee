import { type Command, Option } from "commander";
import { type Catalog, catalogOn, openCatalog } from "../../lib/library/catalog.ts";
import { UsageError } from "../../lib/model/errors.ts";
import { apiOption } from "../support/options.ts";
import { plain } from "../support/table.ts";
import type { ApiClient } from "./api-client.ts";

export interface CatalogueOptions {
  api?: string;
  catalog?: string[];
}

/** Adds `--api` and `--catalog`. `--catalog` overrides LIMBSCAN_API, but is refused together with an explicit `--api`. */
export function addCatalogueOptions(
  command: Command,
  description = "in place of --api: a folder from 'process --catalog' or 'export'; repeat it to read several as one",
): Command {
  const collect = (folder: string, earlier: string[] = []) => [...earlier, folder];
  return command
    .addOption(apiOption().makeOptionMandatory(false))
    .addOption(new Option("--catalog <DIR>", description).argParser(collect))
    .hook("preAction", () => {
      if (command.opts().catalog !== undefined && command.getOptionValueSource("api") === "cli")
        throw new UsageError("Give --api or --catalog, not both.");
    });
}

/** The folders or the deployment that the options name, for `stats`, `query` and `validate`. */
export async function chosenCatalog(options: CatalogueOptions): Promise<Catalog> {
  if (options.catalog) return openCatalog(options.catalog, { onNotice: (text) => console.error(plain(text)) });
  const api = await chosenClient(options);
  return catalogOn((path, query) => api.get(path, query));
}

/** The same as an HTTP client, for the explorer's proxy, which forwards whole requests. */
export async function chosenClient({ api, catalog }: CatalogueOptions): Promise<ApiClient> {
  if (catalog !== undefined) return new (await import("./folder-client.ts")).FolderClient(catalog);
  if (api !== undefined) return new (await import("./api-client.ts")).ApiClient(api);
  throw new UsageError("Say what to read: --api <URL> (or LIMBSCAN_API), or --catalog <DIR>.");
}
