import { expect, test } from "@playwright/test";
import { FREEZES, separateDevice } from "./support/browsers.ts";
import { whileTraining } from "./support/scenario.ts";

const JOB = { scheme: "diagonal", workers: 3, model: "linear", pace: 10 };

test("training goes on when a worker closes in mid-round", async () => {
  const { report } = await whileTraining(JOB, async ({ watch, workers }) => {
    await watch.roundsWith(3);
    await workers[0].close();
    await watch.roundsWith(2, 20);
  });
  expect(report.ending).toEqual({ reason: "stopped" });
  expect(report.rounds.at(-1).loss).toBeLessThan(report.rounds[0].loss / 2);
});

for (const means of FREEZES) {
  test(`a worker frozen by a ${means} is left behind, and answers again when it continues`, async () => {
    const script = async ({ watch, joinUrl }) => {
      const device = await separateDevice(joinUrl);
      try {
        await watch.roundsWith(3);
        const thaw = await device.freeze(means);
        await expect.poll(() => watch.devices.map(({ state }) => state)).toContain("silent");
        await watch.roundsWith(2, 20);
        await thaw();
        await watch.roundsWith(3);
      } finally {
        await device.close();
      }
    };
    await whileTraining(JOB, script, { workerTabs: 2 });
  });
}
