import { type Command, Option } from "commander";
import { UsageError } from "../../lib/model/errors.ts";
import { apiOption } from "../support/options.ts";
import type { ApiClient } from "./api-client.ts";

export interface CatalogueOptions {
  api?: string;
  catalog?: string[];
}

/** For the commands that only read. `--catalog` outranks LIMBSCAN_API, but not an `--api` that was typed. */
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

export async function openCatalogue({ api, catalog }: CatalogueOptions): Promise<ApiClient> {
  if (catalog !== undefined) return new (await import("./folder-client.ts")).FolderClient(catalog);
  if (api !== undefined) return new (await import("./api-client.ts")).ApiClient(api);
  throw new UsageError("Say what to read: --api <URL> (or LIMBSCAN_API), or --catalog <DIR>.");
}
