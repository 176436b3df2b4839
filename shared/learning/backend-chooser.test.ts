import { expect, it, vi } from "vitest";
import { BackendChooser } from "./backend-chooser.ts";

/** A backend with no time fails on the model. */
function trialOf(times, key = "mlp") {
  const live = new Set();
  const open = vi.fn(async (backend) => {
    live.add(backend);
    return { trainer: { backend, dispose: () => live.delete(backend) } };
  });
  const time = async ({ backend }) => times[backend] ?? Promise.reject(new Error(`${backend} broke`));
  return { key, open, time, live };
}

it.each([
  [{ wasm: 3, webgl: 9 }, "wasm"],
  [{ wasm: 90, webgl: 9 }, "webgl"],
  [{ wasm: 90 }, "wasm"],
  [{ webgl: 90 }, "webgl"],
])("given %j, keeps only %s", async (times, winner) => {
  const trial = trialOf(times);
  expect((await new BackendChooser().openFastest(trial)).trainer.backend).toBe(winner);
  expect([...trial.live]).toEqual([winner]);
});

it("keeps nothing if neither works", async () => {
  const trial = trialOf({});
  await expect(new BackendChooser().openFastest(trial)).rejects.toThrow("wasm broke");
  expect(trial.live.size).toBe(0);
});

it("times each model once", async () => {
  const chooser = new BackendChooser();
  await chooser.openFastest(trialOf({ wasm: 90, webgl: 9 }, "cnn"));
  expect((await chooser.openFastest(trialOf({ wasm: 3, webgl: 9 }))).trainer.backend).toBe("wasm");
  const again = trialOf({}, "cnn");
  await chooser.openFastest(again);
  expect(again.open.mock.calls).toEqual([["webgl"]]);
});
