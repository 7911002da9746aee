import { FONT } from "./panel.ts";

type Attributes = Record<string, string | number>;

/** XML cannot hold control characters or half a surrogate pair, even as entities. */
export function escapeXml(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** `content` is markup. */
export function element(name: string, attributes: Attributes, content = ""): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escapeXml(String(value))}"`);
  return `<${name}${pairs.join("")}>${content}</${name}>`;
}

export function text(x: number, y: number, words: string, attributes: Attributes = {}): string {
  return element("text", { x, y, ...attributes }, escapeXml(words));
}

/**
 * Estimates the width of a text, since there is no browser to measure it. The estimate allows for DejaVu Sans, the
 * wider font that Linux substitutes for Helvetica and Arial.
 */
export function textWidthPx(words: string): number {
  const ems = (letter: string) =>
    /[ .,:;()fijlrt'/-]/.test(letter) ? 0.36 : /[A-Zmw%×±+=−]/.test(letter) ? 0.86 : 0.63;
  return FONT.sizePx * [...words].reduce((sum, letter) => sum + ems(letter), 0);
}

/** Splits items into rows that fit `limit`. An item too large for any row gets its own. */
export function flow<Item>(items: Item[], sizeOf: (item: Item) => number, limit: number): Item[][] {
  const rows: Item[][] = [];
  let used = Infinity;
  for (const item of items) {
    used += sizeOf(item);
    if (used > limit) {
      rows.push([]);
      used = sizeOf(item);
    }
    rows[rows.length - 1].push(item);
  }
  return rows;
}

export function wrap(words: string, widthPx: number): string[] {
  return flow(words.split(" "), (word) => textWidthPx(`${word} `), widthPx).map((line) => line.join(" "));
}
