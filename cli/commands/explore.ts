import type { Command } from "commander";
import { ApiClient } from "../client/api-client.ts";
import { apiOption, portNumber } from "../support/options.ts";

export function register(program: Command): void {
  program
    .command("explore")
    .description("open a deployment's data in the explorer, through a proxy on this machine that signs its requests")
    .addOption(apiOption())
    .option("--port <N>", "port on 127.0.0.1; 0 takes any free one", portNumber, 8611)
    .action(async (options: { api: string; port: number }) => {
      const api = new ApiClient(options.api);
      // A wrong address or missing rights are told here, where they can be mended.
      await api.get("/v1/occultations", { limit: 1 });
      const { startProxy } = await import("../explore-server/proxy.ts");
      const { url } = await startProxy(api, options.port);
      console.log(`The explorer is ready at ${url}`);
      console.log(`  It acts on ${api.url} with your rights, for anyone on this machine, until you press Ctrl+C.`);
    });
}
