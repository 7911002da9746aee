import { isQuantity, nameOf } from "./columns.ts";
import { atLine, type Line, type TextTable } from "./table.ts";
import { quoted, splitJoinedLines } from "./text.ts";

/** The URSI code and the time, as in "TO536,20240322001500:". */
const ROW_START = /^\s*([a-z]{2}\w{3})\s*[,;\t|]\s*(\d{14}):/i;
/** A whole number, absent if nothing was scaled, and then up to four letters or dashes. */
const FIELD = /^(\d*)(?![\d.])[\s-]*([a-z/]?)[a-z/\s-]*$/i;

const fieldsOf = (text: string) => text.split(/[,;\t|]/).map((field) => field.trim());

/** The file states neither zone nor units: times are Japan's, frequencies are in 0.01 MHz and heights in 0.1 km. */
function titlesOf(name: string): string[] {
  const { kind } = nameOf(name);
  if (!isQuantity(kind)) return [name];
  return [`${name} (${kind === "h'Es" ? "0.1 km" : "0.01 MHz"})`, `${name} QD`];
}

function cellsOf(field: string, name: string, isOfEs: boolean): string[] {
  const [, digits, letter] = FIELD.exec(field) ?? [];
  if (!isOfEs) return [digits ?? ""];
  if (digits === undefined) throw new Error(`${name} ${quoted(field)} is not a whole number with letters after it.`);
  return [digits, letter];
}

/** The tables of NICT's automatic scaling; null for any other text. The line of names is repeated each day. */
export function nictTables(quotedLines: Line[]): TextTable[] | null {
  const lines = quotedLines.map(({ line, text }) => ({ line, text: text.replaceAll('"', "") }));
  if (!lines.some(({ text }) => ROW_START.test(text))) return null;
  const tables: TextTable[] = [];
  const notes: TextTable["notes"] = [];
  let names: string[] = [];
  for (const { line, text } of splitJoinedLines(lines, ["#"])) {
    const [start, code, time] = ROW_START.exec(text) ?? [];
    const fields = fieldsOf(start ? text.slice(start.length) : text.replace(/^\s*#/, ""));
    if (start) {
      const table = tables.at(-1);
      const cells = atLine(line, () => {
        if (!table) throw new Error("this row of NICT's has no line of names with foEs above it. Keep the # line.");
        if (fields.length < names.length || fields.slice(names.length).some(Boolean)) {
          throw new Error(`the row has ${fields.length} fields for ${names.length} names. Download the file again.`);
        }
        return names.flatMap((name, i) => cellsOf(fields[i], name, table.header.includes(`${name} QD`)));
      });
      table?.rows.push({ line, cells: [code.toUpperCase(), time, ...cells] });
    } else if (fields.length > 1 && fields.map(nameOf).some(({ kind, note }) => isQuantity(kind) && note === "")) {
      const named = fields.slice(0, fields.findLastIndex(Boolean) + 1);
      if (named.join() === names.join()) continue;
      names = named;
      tables.push({ header: ["Station", "Time (JST)", ...names.flatMap(titlesOf)], rows: [], notes });
    } else if (/\d{8}.*[,;\t|]/.test(text) && tables.length > 0) {
      throw new Error(`line ${line}: the row does not start like "TO536,20240322001500:".`);
    } else if (/\w/.test(text)) {
      notes.push({ line, text, amidRows: false });
    }
  }
  return tables;
}
