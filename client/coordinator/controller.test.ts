import { expect, test, vi } from "vitest";
import type { DeviceView } from "../../shared/cluster/events.ts";
import { classroom } from "../../shared/cluster/testing/classroom.ts";
import { type Job, parseJob } from "../../shared/job.ts";
import { Controller, type ControllerEngine, type ControllerStorage } from "./controller.ts";
import { createPageStore, receiveEvents } from "./page-state.ts";

const turns = ["wait-all", "adaptive"].map((scheme) => ({
  label: scheme,
  job: parseJob({ scheme, workers: 3, rounds: 5 }),
}));

/** A controller whose engine trains in virtual time. */
function setUp(saved = {}) {
  const store = createPageStore();
  const engine = {
    train: vi.fn(async (job: Job, _inputs, save) => {
      await save?.(new Uint8Array([job.rounds]));
      const { report } = await classroom(job).train();
      return { report, files: {} };
    }),
    stop: vi.fn(),
    setStraggling: vi.fn(),
    setLie: vi.fn(),
    setLocked: vi.fn(),
  };
  const storage = {
    load: vi.fn(async () => saved),
    saveRun: vi.fn(async (run) => void Object.assign(saved, { run })),
    saveAccess: vi.fn(async () => {}),
    prune: async () => undefined,
  };
  return {
    store,
    engine,
    storage,
    controller: new Controller(store, engine as unknown as ControllerEngine, storage as unknown as ControllerStorage),
  };
}

test("runs every turn in order, and ignores a second start meanwhile", async () => {
  const { store, controller } = setUp();
  await Promise.all([controller.start({ title: "First", turns }), controller.start({ title: "Second", turns })]);
  expect(store.value.sequenceStatus).toMatchObject({ state: "finished", sequence: { title: "First" } });
  expect(store.value.sequenceStatus?.reports.map(({ job }) => job.scheme)).toEqual(["wait-all", "adaptive"]);
});

test("a stop ends the later turns too, but not the next sequence", async () => {
  const { store, engine, controller } = setUp();
  const playing = controller.start({ title: "Race", turns });
  controller.stop();
  await playing;
  expect(engine.train).toHaveBeenCalledOnce();
  expect(store.value.sequenceStatus?.state).toBe("stopped");
  await controller.start({ title: "Race", turns });
  expect(store.value.sequenceStatus?.state).toBe("finished");
});

test("a measurement sizes the turns, and is neither reported nor saved; a stop during it ends all", async () => {
  const { store, engine, storage, controller } = setUp();
  const apply = vi.fn(() => ({ title: "Sized", turns }));
  const sequence = { title: "Lesson", turns: [], measurement: { job: parseJob({ workers: 3, rounds: 2 }), apply } };
  const playing = controller.start(sequence);
  controller.stop();
  await playing;
  expect(store.value.sequenceStatus).toMatchObject({ state: "stopped", reports: [] });
  expect(engine.train).toHaveBeenCalledOnce();
  expect(storage.saveRun).not.toHaveBeenCalled();

  await controller.start(sequence);
  expect(apply).toHaveBeenCalledExactlyOnceWith(
    expect.objectContaining({ job: expect.objectContaining({ rounds: 2 }) }),
  );
  expect(store.value.sequenceStatus?.sequence.title).toBe("Sized");
  expect(store.value.sequenceStatus?.reports.map(({ rounds }) => rounds.length)).toEqual([5, 5]);
});

test("a turn that cannot start says why", async () => {
  const { store, engine, controller } = setUp();
  engine.train.mockRejectedValueOnce(new Error("No data."));
  await controller.start({ title: "Race", turns });
  expect(store.value.sequenceStatus).toMatchObject({ state: "failed", problem: "No data.", reports: [] });
});

test("a standard sequence restores every device and leaves out the user's model", async () => {
  const { store, engine, controller } = setUp();
  receiveEvents(store, [{ type: "devices", devices: [{ id: 4 }, { id: 7 }] as DeviceView[] }]);
  controller.choose({ model: { name: "mine", files: [] } });
  await controller.start({ title: "Race", turns });
  expect(engine.train).toHaveBeenLastCalledWith(turns[1].job, { model: [] }, expect.anything());
  expect(engine.setStraggling).not.toHaveBeenCalled();
  await controller.start({ title: "Lesson", turns, standard: true });
  expect(engine.train).toHaveBeenLastCalledWith(turns[1].job, {}, expect.anything());
  expect(engine.setStraggling.mock.calls).toEqual([4, 7].map((id) => [id, null]));
  expect(engine.setLie.mock.calls).toEqual(engine.setStraggling.mock.calls);
});

test("a reload takes up the turn that was going, but not a run that had ended", async () => {
  const saved = {};
  const before = setUp(saved);
  await before.controller.start({ title: "Race", turns });
  const ended = setUp(saved);
  await ended.controller.recover();
  expect(ended.engine.train).not.toHaveBeenCalled();
  expect(ended.store.value.savedRun?.trained?.report.job.scheme).toBe("adaptive");

  const cut = setUp({ run: before.storage.saveRun.mock.calls[0][0] });
  await cut.controller.recover();
  expect(cut.engine.train).toHaveBeenCalledWith(turns[0].job, { resume: expect.any(Blob) }, expect.anything());
});

test("saves who may enter each time that it changes", () => {
  const { store, storage } = setUp();
  const access = { locked: true, members: ["a"], removed: [] };
  store.patch({ access });
  receiveEvents(store, [{ type: "devices", devices: [{ id: 0 }] as DeviceView[] }]);
  expect(storage.saveAccess).toHaveBeenCalledExactlyOnceWith(access);
});
