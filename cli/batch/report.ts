import type { Summary } from "../../lib/model/summary.ts";
import type { Result } from "../../lib/use-cases/fill-catalog/types.ts";
import { detailsText } from "./details.ts";
import type { Terminal } from "./terminal.ts";

/** Rows are printed in pages, so that a long job shows results as it goes and does not hold them all in memory. */
const PAGE_ROWS = 200;

export interface Report {
  add(results: Result[]): Promise<void>;
  finish(): Promise<void>;
}

function note(terminal: Terminal, result: Result): void {
  if ("skipped" in result) terminal.note(`Skipped ${result.source}: ${result.skipped}`);
  if ("error" in result) terminal.note(`Refused ${result.source} (${result.error.code}): ${result.error.message}`);
}

/** Prints only skipped and refused inputs. It is used when the summaries go into a catalogue. */
export function quietReport(terminal: Terminal): Report {
  return {
    async add(results) {
      for (const result of results) note(terminal, result);
    },
    finish: async () => {},
  };
}

/** Standard output holds summaries and error lines, and nothing else. */
export function jsonReport(terminal: Terminal): Report {
  return {
    async add(results) {
      let lines = "";
      for (const result of results) {
        if ("summaryJson" in result) lines += `${result.summaryJson}\n`;
        else if ("error" in result) lines += `${JSON.stringify(result)}\n`;
        else note(terminal, result);
      }
      if (lines) await terminal.print(lines);
    },
    finish: async () => {},
  };
}

export function tableReport(terminal: Terminal): Report {
  const page: Summary[] = [];
  let pages = 0;
  const printPage = async () => {
    // Loaded here because the table needs the query engine, which would slow the start of the other reports.
    const { summaryTable } = await import("../support/summaries.ts");
    await terminal.print(`${pages++ > 0 ? "\n" : ""}${summaryTable(page.splice(0))}\n`);
  };
  return {
    async add(results) {
      for (const result of results) {
        if ("summaryJson" in result) page.push(JSON.parse(result.summaryJson));
        else note(terminal, result);
        if (page.length === PAGE_ROWS) await printPage();
      }
    },
    async finish() {
      const only = pages === 0 && page.length === 1 ? page[0] : null;
      if (page.length > 0) await printPage();
      if (only) await terminal.print(`\n${detailsText(only)}\n`);
    },
  };
}
