import { Command } from "commander";
import { afterEach, expect, it, vi } from "vitest";
import { registerCommands } from "../../cli/commands.ts";

afterEach(() => vi.restoreAllMocks());

/** Parses a command line without running the command. */
async function parsed(line) {
  const warnings = [];
  vi.spyOn(console, "error").mockImplementation((words) => warnings.push(words));
  const args = line.split(" ");
  const options = {};
  const program = new Command().exitOverride();
  await registerCommands(program, args[0]);
  const disarm = (command) => {
    if (command.commands.length === 0) command.action(() => Object.assign(options, command.opts()));
    command.commands.forEach(disarm);
  };
  disarm(program);
  await program.parseAsync(args, { from: "user" });
  return { warnings, options };
}

it.each([
  ["simulate --out a --count 2 --out b", "--out is given twice. Only the last counts: --out b", { out: "b" }],
  ["simulate --out a --truth t --no-truth", "--truth and --no-truth are both given", { truth: false }],
  ["files list --api a --api b", "--api is given twice", { api: "b" }],
  ["validate --ionosonde a --radius 100 --radius 200", "--radius is given twice", { radius: 200 }],
])("says that only the last counts in: %s", async (line, words, options) => {
  expect(await parsed(line)).toMatchObject({ warnings: [expect.stringContaining(words)], options });
});

it.each(["process x --set a=1 --set b=2 --json --json", "validate --ionosonde a b --ionosonde c --radius 100"])(
  "is silent where nothing is lost: %s",
  async (line) => {
    expect((await parsed(line)).warnings).toEqual([]);
  },
);
