import type { Command } from "commander";
import { warnOfRepeatedOptions } from "./support/options.ts";

type Load = () => Promise<{ register(program: Command): void }>;

/** In the order that the help shows them. */
const COMMANDS: Record<string, Load> = {
  // On this machine
  process: () => import("./commands/process.ts"),
  plot: () => import("./commands/plot.ts"),
  simulate: () => import("./commands/simulate.ts"),
  parameters: () => import("./commands/parameters.ts"),
  serve: () => import("./commands/serve.ts"),
  // Against an API
  upload: () => import("./commands/upload.ts"),
  files: () => import("./commands/files.ts"),
  withdraw: () => import("./commands/withdraw.ts"),
  query: () => import("./commands/query.ts"),
  stats: () => import("./commands/stats.ts"),
  validate: () => import("./commands/validate.ts"),
  export: () => import("./commands/export.ts"),
  explore: () => import("./commands/explore.ts"),
  campaign: () => import("./commands/campaign.ts"),
  doctor: () => import("./commands/doctor.ts"),
};

/** Loads only the command that is called, when `name` is one: all together take a third of a second. */
export async function registerCommands(program: Command, name = ""): Promise<void> {
  const wanted = Object.hasOwn(COMMANDS, name) ? [COMMANDS[name]] : Object.values(COMMANDS);
  for (const { register } of await Promise.all(wanted.map((load) => load()))) register(program);
  warnOfRepeatedOptions(program);
}
