import "fake-indexeddb/auto";
import { IDBFactory } from "fake-indexeddb";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { openShardCache } from "./shard-cache.ts";

const rowsOf = (bytes) => ({ features: new Uint8Array(bytes - 2).fill(7), labels: Uint16Array.of(1) });

beforeEach(() => {
  let now = 0;
  vi.spyOn(Date, "now").mockImplementation(() => now++);
  vi.stubGlobal("indexedDB", new IDBFactory());
});
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

test("forgets the shard that any tab used longest ago, and keeps none that is too large", async () => {
  const [one, other] = [openShardCache(250), openShardCache(250)];
  await one.put("a", rowsOf(100));
  await one.put("b", rowsOf(100));
  expect(await other.get("a")).toEqual(rowsOf(100));
  await other.put("c", rowsOf(100));
  await other.put("huge", rowsOf(251));
  expect(await one.digests()).toEqual(["c", "a"]);
  expect(await one.get("b")).toBeUndefined();
});

test.each([
  ["denied", undefined],
  ["silent", { open: () => new IDBRequest() }],
])("is empty where storage is %s", async (_, storage) => {
  vi.useFakeTimers();
  vi.stubGlobal("indexedDB", storage);
  const cache = openShardCache();
  const answers = Promise.all([cache.put("a", rowsOf(10)), cache.get("a"), cache.digests()]);
  await vi.runAllTimersAsync();
  expect(await answers).toEqual([undefined, undefined, []]);
});
