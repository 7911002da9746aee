/** `YYYYMMDD` in GPS time, which is up to 18 s ahead of the summary's `startTime`. */
export function dayOf(id: string): string {
  return id.slice(-12, -4);
}

/** Sorts by minute and then by id. Lower case, so that an id is found however it is typed. */
export function summarySortKey(id: string): string {
  return `${id.slice(-12)}#${id.toLowerCase()}`;
}

export function inIdOrder<T extends { id: string }>(records: Iterable<T>): T[] {
  const keyed = Array.from(records, (record) => ({ record, key: summarySortKey(record.id) }));
  return keyed.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key)).map(({ record }) => record);
}
