/** `valueAt` of 0 to `count` − 1. For code that runs for every record: `Array.from({ length })` is far slower. */
export function tabulate<Value>(count: number, valueAt: (index: number) => Value): Value[] {
  const values: Value[] = [];
  for (let i = 0; i < count; i++) values.push(valueAt(i));
  return values;
}
