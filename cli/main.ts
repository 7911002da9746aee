#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { messageOf, UsageError } from "../lib/model/errors.ts";
import { SOFTWARE_VERSION } from "../lib/model/version.ts";
import { registerCommands } from "./commands.ts";
import { restartWithinAddressLimit } from "./support/address-limit.ts";
import { exactArguments } from "./support/arguments.ts";
import { cacheCompiledCode } from "./support/compile-cache.ts";
import { followParent } from "./support/hand-over.ts";
import { guardStandardOutput, stopWhenUnread } from "./support/standard-output.ts";
import { plain } from "./support/table.ts";

/** Commands and subcommands that do nothing but print, at any length. */
const LISTINGS = ["query", "list", "failures"];

async function run(): Promise<void> {
  const program = new Command("limbscan")
    .description("Absorption and sporadic-E layers from GNSS radio occultations")
    .version(SOFTWARE_VERSION)
    .showHelpAfterError("Add --help to see the options.")
    .hook("preAction", (_, command) => {
      if (LISTINGS.includes(command.name())) stopWhenUnread();
    })
    .exitOverride();
  const args = exactArguments();
  await registerCommands(program, args[0]);
  await program.parseAsync(args, { from: "user" });
}

try {
  cacheCompiledCode();
  guardStandardOutput();
  followParent();
  if (!(await restartWithinAddressLimit())) await run();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    console.error(process.env.LIMBSCAN_DEBUG ? error : `limbscan: ${plain(messageOf(error))}`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}
