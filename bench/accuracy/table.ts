/** Cells by heading. `met` is absent where there is no target. */
export interface Row {
  cells: Record<string, string>;
  met?: boolean;
}

export const row = (Quantity: string, Result: string, Target = "", met?: boolean): Row => ({
  cells: { Quantity, Result, Target },
  met,
});

/** The same results, given for information only. */
export const withoutTargets = (rows: Row[]) => rows.map(({ cells }) => row(cells.Quantity, cells.Result));

/** One column of results for each list of rows, by heading. A row is met when each of its results that has a target is. */
export function sideBySide(columns: Record<string, Row[]>): Row[] {
  return Object.values(columns)[0].map(({ cells: { Quantity } }, i) => {
    const rows = Object.entries(columns).map(([heading, column]) => ({ heading, ...column[i] }));
    const judged = rows.filter(({ met }) => met !== undefined);
    const results = rows.map(({ heading, cells, met }) => [
      heading,
      met === false ? `**${cells.Result}**` : cells.Result,
    ]);
    return {
      cells: { Quantity, ...Object.fromEntries(results), Target: judged[0]?.cells.Target ?? "" },
      met: judged.length > 0 ? judged.every(({ met }) => met) : undefined,
    };
  });
}

/** In Markdown, ready for the docs. Columns that are empty throughout are left out. */
export function markdownTable(rows: readonly Row[]): string {
  const verdict = (met?: boolean) => (met === undefined ? "" : met ? "yes" : "NO");
  const records = rows.map(({ cells, met }): Record<string, string> => ({ ...cells, Met: verdict(met) }));
  const header = Object.keys(records[0]).filter((name) => records.some((record) => record[name] !== ""));
  const body = records.map((record) => header.map((name) => record[name]));
  const widths = header.map((name, i) => Math.max(name.length, ...body.map((cells) => cells[i].length)));
  return [header, widths.map((width) => "-".repeat(width)), ...body]
    .map((cells) => `| ${cells.map((cell, i) => cell.padEnd(widths[i])).join(" | ")} |`)
    .join("\n");
}
