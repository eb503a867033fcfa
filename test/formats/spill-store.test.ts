import { expect, test } from "vitest";
import { SpillStore } from "../../shared/storage/spill-store.ts";

test.each([
  ["in memory", 100],
  ["on disk", 0],
])("a range of a value that is kept %s is cut to what there is", async (_, memoryBytes) => {
  const store = new SpillStore(memoryBytes);
  await store.put("key", Buffer.from("ABCDEF"));
  const text = async (start, end) => Buffer.from(await store.get("key", { start, end })).toString();
  expect([await text(1, 3), await text(4, 9), await text(7, 9)]).toEqual(["BC", "EF", ""]);
  store.dispose();
});
