import * as tf from "@tensorflow/tfjs-core";
import { afterEach, expect, test, vi } from "vitest";
import { startBackend } from "./backends.ts";

afterEach(() => vi.restoreAllMocks());

test("auto takes wasm where there is no GPU, however many start it at once", async () => {
  const started = await Promise.all([startBackend("auto"), startBackend("auto")]);
  expect(started).toEqual([{ backend: "wasm" }, { backend: "wasm" }]);
});

test("webgl falls back with a reason where there is none", async () => {
  expect(await startBackend("webgl")).toEqual({ backend: "wasm", fallback: expect.stringContaining("WebGL 2") });
});

test.each([
  ["half precision", (value) => value * (1 + 2 ** -11)],
  ["NaN", () => NaN],
])("passes over a backend that answers in %s", async (_, spoil) => {
  await startBackend("wasm");
  const wasm = tf.backend();
  vi.spyOn(wasm, "read").mockImplementation(async (id) => wasm.readSync(id).map(spoil));
  expect(await startBackend("wasm")).toEqual({ backend: "cpu", fallback: expect.stringContaining("was off by") });
});
