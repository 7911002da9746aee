import type { Command } from "commander";
import { renderTable } from "../support/table.ts";

export function register(program: Command): void {
  program
    .command("parameters")
    .description("list the windows and thresholds that --set can change")
    .option("--all", "also the fine controls, and the retired names")
    .option("--json", "all of them, as a JSON Schema")
    .action(run);
}

async function run({ all, json }: { all?: boolean; json?: boolean }): Promise<void> {
  const { isRetired, MAIN_PARAMETERS, parametersSchema } = await import("../../lib/model/parameters.ts");
  const schema = parametersSchema.toJSONSchema({ io: "input" });
  if (json) return console.log(JSON.stringify(schema, null, 2));

  const fields = schema.properties ?? {};
  const main: readonly string[] = MAIN_PARAMETERS;
  const others = Object.keys(fields).filter((name) => !main.includes(name));
  const fine = others.filter((name) => !isRetired(name));
  const rows = (all ? [...main, ...fine, ...others.filter(isRetired)] : main).map((name) => {
    const field = fields[name];
    if (typeof field !== "object") return [name];
    return [name, String(field.default), `${field.minimum} to ${field.maximum}`, field.description];
  });
  console.log(renderTable(["Name", "Default", "Range", "Meaning"], rows));
  if (!all) console.log(`\n'limbscan parameters --all' lists ${fine.length} finer controls too.`);
}
