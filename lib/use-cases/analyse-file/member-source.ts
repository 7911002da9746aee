/** The source of a bundle's member; that of the file itself when `name` is null. */
export function memberSource(source: string, name: string | null): string {
  return name === null ? source : `${source}#${name}`;
}
