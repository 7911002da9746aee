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
  const { isRetired, MAIN_PARAMETERS, PARAMETER_DEFINITIONS } = await import("../../lib/model/parameters.ts");
  if (json) {
    const $schema = "https://json-schema.org/draft/2020-12/schema";
    const schema = { $schema, type: "object", properties: PARAMETER_DEFINITIONS, additionalProperties: false };
    return console.log(JSON.stringify(schema, null, 2));
  }
  const names = Object.keys(PARAMETER_DEFINITIONS) as (keyof typeof PARAMETER_DEFINITIONS)[];
  const fine = names.filter((name) => !MAIN_PARAMETERS.includes(name) && !isRetired(name));
  const rows = (all ? [...MAIN_PARAMETERS, ...fine, ...names.filter(isRetired)] : MAIN_PARAMETERS).map((name) => {
    const { default: usual, minimum, maximum, description } = PARAMETER_DEFINITIONS[name];
    return [name, usual, `${minimum} to ${maximum}`, description];
  });
  console.log(renderTable(["Name", "Default", "Range", "Meaning"], rows));
  if (!all) console.log(`\n'limbscan parameters --all' lists ${fine.length} finer controls too.`);
}
