import type { Note, Statement } from "./table.ts";
import { quoted } from "./text.ts";

export const sourceOfNote = ({ line, text }: Note) =>
  `the note ${quoted(text.replace(/[,;\t]+$/, ""))} in line ${line}`;

/**
 * What the titles, comments and footers state about one subject, such as a unit. A note between rows may apply to only
 * some rows, so its value is null (not understood) unless it repeats the value that holds at the top of the table.
 * `usual` is that value if no note above the rows states one.
 */
export function statementsOf(
  notes: Note[],
  read: (text: string) => number | null | undefined,
  usual: number,
): (Statement & { text: string })[] {
  const said = notes.flatMap((note) => {
    const value = read(note.text);
    return value === undefined ? [] : { ...note, value, source: sourceOfNote(note) };
  });
  const fromTop = said[0] && !said[0].amidRows ? said[0].value : usual;
  return said.map((note) => (note.amidRows && note.value !== fromTop ? { ...note, value: null } : note));
}
