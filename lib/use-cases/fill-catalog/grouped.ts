const WAITED = Symbol("waited");

/**
 * Collects values into groups. A group ends when it is full, or `waitMs` after its first value, so that a stalled
 * source does not delay the values that have arrived. If the source throws, the values before the error are yielded
 * first.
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
    // Not awaited, because `return` queues behind a pending `next`, which may take arbitrarily long.
    iterator.return?.().catch(() => {});
  }
  if (group.length > 0) yield group;
}
