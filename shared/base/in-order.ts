/**
 * Applies `action` to each item, up to `width` at a time, and yields the results in the order of the items.
 * It reads no further ahead than that, so memory stays bounded when the consumer is slow.
 */
export async function* inOrder<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  width: number | (() => number),
  action: (item: Item, index: number) => Promise<Result>,
): AsyncGenerator<Result> {
  const running: Promise<Result>[] = [];
  let index = 0;
  try {
    for await (const item of items) {
      const result = action(item, index++);
      // A failure is raised when its turn comes. Until then it must not count as unhandled.
      result.catch(() => {});
      running.push(result);
      while (running.length >= (typeof width === "number" ? width : width()))
        yield await (running.shift() as Promise<Result>);
    }
    while (running.length > 0) yield await (running.shift() as Promise<Result>);
  } finally {
    await Promise.allSettled(running);
  }
}

/** As `inOrder`, with the results in an array. */
export async function mapInOrder<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  width: number,
  action: (item: Item, index: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for await (const result of inOrder(items, width, action)) results.push(result);
  return results;
}
