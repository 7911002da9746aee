import { resolve } from "node:path";
import type { Command } from "commander";
import { DEFAULT_SOURCES } from "../../lib/use-cases/campaigns/settings.ts";
import { allowListEnv } from "../../lib/use-cases/campaigns/sources/allow-list.ts";
import type { Runtime } from "../local/runtime.ts";
import { onModernNode } from "../support/modern-node.ts";
import { portNumber, positiveInteger } from "../support/options.ts";

interface Options {
  port: number;
  data: string;
  jobs?: number;
  allowSource?: string[];
  verbose?: boolean;
}

export function register(program: Command): void {
  localCommand(program.command("serve"), ".limbscan")
    .description("run the whole pipeline, its API and the explorer on this machine")
    .action(async (options: Options) => {
      if (await onModernNode()) await serve(options);
    });
  localCommand(program.command("demo"), ".limbscan-demo")
    .description("serve, with a data folder of its own that is filled with simulated occultations")
    .option("--count <N>", "how many occultations to simulate", positiveInteger, 1500)
    .action(async (options: Options & { count: number }) => {
      if (!(await onModernNode())) return;
      const { url } = await serve(options);
      const { runDemo } = await import("../demo/demo.ts");
      await runDemo(url, options.count);
    });
}

function localCommand(command: Command, dataDir: string): Command {
  return command
    .option("--port <N>", "port on 127.0.0.1; 0 takes any free one", portNumber, 8610)
    .option("--data <DIR>", "folder that keeps the data", dataDir)
    .option("--jobs <N>", "threads for analysis (default: one a core, up to 8)", positiveInteger)
    .option("--allow-source <URL...>", "let campaigns read these, each as s3://bucket/folder of the local S3")
    .option("--verbose", "print the functions' log, a line a file");
}

async function serve({ port, data, jobs, allowSource = [], verbose }: Options): Promise<Runtime> {
  const { startRuntime } = await import("../local/runtime.ts");
  const { eventLogPath } = await import("../local/event-log.ts");
  const env = {
    ...allowListEnv([...DEFAULT_SOURCES, ...allowSource]),
    ...(verbose && { POWERTOOLS_LOG_LEVEL: "INFO" }),
  };
  const runtime = await startRuntime({ dataDir: resolve(data), port, threads: jobs, env });
  // The signal may arrive twice, from the terminal and from a parent process. The promise ensures a single shutdown.
  new Promise((resolve) => process.on("SIGINT", resolve).on("SIGTERM", resolve))
    .then(runtime.stop)
    .finally(() => process.exit());
  console.log(`Limbscan is ready at ${runtime.url}`);
  console.log(
    `  Inbox  s3://${runtime.services.inboxBucket}, with that address as the S3 endpoint and any credentials`,
  );
  console.log(`  Data   ${resolve(data)}`);
  console.log(`  Events ${eventLogPath(resolve(data))}, one line of JSON for each`);
  return runtime;
}
