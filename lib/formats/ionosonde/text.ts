import type { Line } from "./table.ts";

/** Spreadsheets save UTF-8, UTF-16 or a Windows code page. */
function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0x50 && second === 0x4b && bytes[2] === 3) || (first === 0xd0 && second === 0xcf)) {
    throw new Error("it is a workbook or a zip archive. Save the sheet as CSV.");
  }
  if (first === 0x1f && second === 0x8b) throw new Error("it is compressed. Unpack it with gunzip.");
  const encoding = first === 0xfe || first === 0 ? "utf-16be" : first === 0xff || second === 0 ? "utf-16le" : "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  const whole = encoding === "utf-8" && text.includes("\ufffd") ? new TextDecoder("latin1").decode(bytes) : text;
  // Byte-order marks of joined files, zero-width spaces, padding, and the end-of-file mark of DOS.
  return whole.replace(/[\ufeff\u200b]|^ï»¿|[^\P{Cc}\t\r\n]/gu, "");
}

export function linesOf(bytes: Uint8Array): Line[] {
  return decode(bytes)
    .split(/\r*\n|\r/)
    .map((text, index) => ({ line: index + 1, text }));
}

/**
 * Splits lines that `cat` has joined: if a file lacks a final newline, its last row and the next file's first line
 * become one line. `openings` are the texts with which such a first line may begin.
 */
export function splitJoinedLines(lines: Line[], openings: string[]): Line[] {
  return lines.flatMap(({ line, text }) => {
    const starts = openings.map((opening) => text.indexOf(opening)).filter((start) => start > 0);
    const start = Math.min(...starts);
    if (starts.length === 0 || !/^[^#]*\d{4}[^#]*$/.test(text.slice(0, start))) return { line, text };
    return [text.slice(0, start), text.slice(start)].map((part) => ({ line, text: part }));
  });
}

/** Lower case without accents, with one form each of the digits, the space and the minus sign. */
export function folded(text: string): string {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").replace(/[−–—]/g, "-").toLowerCase().trim();
}

/** Text from a file, fit for an error: short, and without the requester's address that GIRO's header shows. */
export function quoted(text: string): string {
  const masked = text.trim().replace(/\b\d{1,3}(\.\d{1,3}){3}\b|\b([\da-f]{0,4}:){3,7}[\da-f]{1,4}\b/gi, "…");
  return `"${masked.length > 120 ? `${masked.slice(0, 120)}…` : masked}"`;
}

/** A global pattern that matches what any of the patterns matches. They come in rows only to keep a long list legible. */
export const anyOf = (...rows: RegExp[][]) =>
  new RegExp(
    rows
      .flat()
      .map(({ source }) => source)
      .join("|"),
    "g",
  );
