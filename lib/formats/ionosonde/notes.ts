import type { Note, Statement } from "./table.ts";
import { quoted } from "./text.ts";

export const sourceOfNote = ({ line, text }: Note) =>
  `the note ${quoted(text.replace(/[,;\t]+$/, ""))} in line ${line}`;

/**
 * What the titles, comments and footers say about one subject. A note between rows may apply to only some of them, so
 * it counts as not understood unless it repeats what holds from the top. `usual` holds where no note says otherwise.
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
