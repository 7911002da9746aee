import { styleText } from "node:util";
import { shownPath } from "../../lib/storage/file-names.ts";

export type Cell = string | number | boolean | null | undefined;

/** Replaces control characters, so that text from files or other users cannot send escape sequences to the terminal. */
export function plain(text: string): string {
  return shownPath(text).replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}

/** A number with fixed decimals, and never "-0.0". */
export function fixed(value: number | null | undefined, decimals: number): string | undefined {
  return value?.toFixed(decimals).replace(/^-(?=[0.]+$)/, "");
}

function show(cell: Cell): string {
  if (cell === null || cell === undefined) return "-";
  if (typeof cell === "boolean") return cell ? "yes" : "no";
  return plain(String(cell));
}

/** A text table with its numeric columns aligned to the right. There is no final newline. */
export function renderTable(header: string[], rows: Cell[][]): string {
  const lines = [header, ...rows.map((row) => row.map(show))];
  const columns = header.map((_, i) => ({
    width: lines.reduce((width, line) => Math.max(width, line[i]?.length ?? 0), 0),
    numeric: lines.slice(1).every((line) => /^[-+]?[\d.,]*(e[-+]?\d+)?%?$/.test(line[i] ?? "")),
  }));
  const [title, ...body] = lines.map((line) =>
    columns
      .map(({ width, numeric }, i) => (numeric ? (line[i] ?? "").padStart(width) : (line[i] ?? "").padEnd(width)))
      .join("  ")
      .trimEnd(),
  );
  return [process.stdout.isTTY && !process.env.NO_COLOR ? styleText("bold", title) : title, ...body].join("\n");
}
