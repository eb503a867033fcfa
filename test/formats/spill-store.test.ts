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

test("a spilled value is read into the room that is offered, if it fits", async () => {
  const store = new SpillStore(0);
  await store.put("key", Uint8Array.of(1, 2, 3));
  const [large, small] = [new Uint8Array(4), new Uint8Array(2)];
  const values = [await store.get("key", undefined, large), await store.get("key", undefined, small)];
  store.dispose();
  expect([...values, large, small].map((bytes) => [...bytes].join(""))).toEqual(["123", "123", "1230", "00"]);
});
