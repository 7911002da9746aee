import type { Command } from "commander";
import { addCatalogueOptions, type CatalogueOptions, chosenClient } from "../client/catalogue.ts";
import { portNumber } from "../support/options.ts";
import { plain } from "../support/table.ts";

export function register(program: Command): void {
  addCatalogueOptions(program.command("explore"))
    .description("open a catalogue in the explorer, or a deployment through a proxy that signs its requests")
    .option("--port <N>", "port on 127.0.0.1; 0 takes any free one", portNumber, 8611)
    .action(async (options: CatalogueOptions & { port: number }) => {
      const api = await chosenClient(options);
      // One request up front reports a wrong address or missing permissions in the terminal, where the user can fix
      // them.
      await api.get("/v1/occultations", { limit: 1 });
      const { startProxy } = await import("../explore-server/proxy.ts");
      const { url } = await startProxy(api, options.port);
      const does = options.catalog
        ? `shows ${plain(options.catalog.join(", "))}`
        : `acts on ${api.url} with your rights,`;
      console.log(`The explorer is ready at ${url}`);
      console.log(`  It ${does} for anyone on this machine, until you press Ctrl+C.`);
    });
}
