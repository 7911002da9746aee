import type { Command } from "commander";
import { apiOption } from "../support/options.ts";
import { ApiClient } from "./api-client.ts";

export interface CatalogueOptions {
  api: string;
}

/** For the commands that only read. */
export function addCatalogueOptions(command: Command): Command {
  return command.addOption(apiOption());
}

export async function openCatalogue(options: CatalogueOptions): Promise<ApiClient> {
  return new ApiClient(options.api);
}
