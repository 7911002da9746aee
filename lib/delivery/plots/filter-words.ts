import { FILTERS, type Filter } from "../../queries/filters.ts";

/** Parameters as they were typed. */
export type Asked = Record<string, string | number | boolean | undefined>;

function wordsFor(name: string, { label, description, choices = {} }: Filter, text: string): string {
  const parts = text.split(",").map((part) => part.trim().replace(/^-/, "−"));
  const [first, second, third] = parts;
  if (name === "near") return `Within ${third} km of ${first}°N ${second}°E.`;
  if (Object.hasOwn(choices, text)) return `${label}: ${choices[text]}.`;
  if (!/^\w+,\w+ /.test(description)) return `${label}: ${parts.join(", ")}.`;
  return `${label}: ${first === "" ? `up to ${second}` : second === "" ? `from ${first}` : `${first} to ${second}`}.`;
}

/** The filters of a query in sentences, for a caption. The position is said elsewhere. */
export function filterWords(query: Asked): string {
  return Object.entries<Filter>(FILTERS)
    .filter(([name]) => query[name] !== undefined && name !== "position")
    .map(([name, filter]) => wordsFor(name, filter, String(query[name])))
    .join(" ");
}
