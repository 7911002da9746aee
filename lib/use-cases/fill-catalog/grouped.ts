const WAITED = Symbol("waited");

/**
 * Values in groups. A group ends when it is full, or when its first value has waited for `waitMs`, so that a source
 * that stalls holds nothing back. Values that came before an error are still given.
 */
export async function* grouped<Value>(
  values: AsyncIterable<Value>,
  isFull: (group: Value[]) => boolean,
  waitMs: number,
): AsyncGenerator<Value[]> {
  const iterator = values[Symbol.asyncIterator]();
  const group: Value[] = [];
  let timer: NodeJS.Timeout | undefined;
  let deadline: Promise<typeof WAITED> | undefined;
  let next: Promise<IteratorResult<Value>> | undefined;
  try {
    for (;;) {
      next ??= iterator.next();
      const step = await (group.length > 0 && deadline ? Promise.race([deadline, next]) : next);
      if (step !== WAITED) {
        if (step.done) break;
        next = undefined;
        if (group.push(step.value) === 1) {
          deadline = new Promise((resolve) => {
            timer = setTimeout(resolve, waitMs, WAITED);
          });
        }
        if (!isFull(group)) continue;
      }
      clearTimeout(timer);
      yield group.splice(0);
    }
  } catch (error) {
    if (group.length > 0) yield group.splice(0);
    throw error;
  } finally {
    clearTimeout(timer);
    // Not awaited: it queues behind a value that may be long in coming.
    iterator.return?.().catch(() => {});
  }
  if (group.length > 0) yield group;
}
