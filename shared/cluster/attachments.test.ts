import { expect, it } from "vitest";
import { sleep } from "../link/clock.ts";
import { range } from "../lists.ts";
import { classroom, relativeDistance } from "./testing/classroom.ts";
import { TamperedLink } from "./testing/tampered-link.ts";
import { TOY_PARAMETERS, TOY_SHAPES, toyTrainer } from "./testing/toy.ts";

/** Three pieces long. */
const architecture = range(150_000).join();
const model = { architecture, shapes: TOY_SHAPES, weights: new Float32Array(TOY_PARAMETERS) };

function roomOfTwo() {
  const [opened, pieces] = [[], []];
  const openTrainer = async (setup) => (opened.push(setup.architecture === architecture), { trainer: toyTrainer() });
  const room = classroom({ workers: 2, rounds: 3 }, [{ openTrainer }, {}]);
  const note = (message) => void (message.type === "attachment" && pieces.push(message.index));
  return { room, opened, pieces, note };
}

it("sends a large architecture to a device once, for all its runs", async () => {
  const { room, opened, pieces, note } = roomOfTwo();
  room.devices[0].link.tamper = note;
  await room.train({ model });
  await room.train({ model });
  expect([opened, pieces]).toEqual([
    [true, true],
    [0, 1, 2],
  ]);
});

it("goes on from the next piece after the link is lost", async () => {
  const { room, opened, pieces, note } = roomOfTwo();
  const [{ worker, link, parted }] = room.devices;
  link.tamper = (message) => (message.type === "attachment" && message.index > 0 ? (link.close(), []) : note(message));
  void parted.then(() => worker.serve(Object.assign(new TamperedLink(room.cluster.connect()), { tamper: note })));
  await room.train({ model, job: { ...room.job, pace: 200 } });
  expect([opened, pieces]).toEqual([[true], [0, 1, 2]]);
});

it("gives the final model to a device that joins after the run", async () => {
  const { room } = roomOfTwo();
  const { weights } = await room.train({ model });
  const { clock } = room.cluster;
  const { worker } = room.join();
  await clock.run(sleep(clock, 100));
  const latest = await clock.run(worker.downloads.latestModel());
  expect(latest.setup.architecture).toBe(architecture);
  expect(relativeDistance(latest.weights, weights)).toBeLessThan(1e-3);
});
