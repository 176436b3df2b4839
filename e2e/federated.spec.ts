import { writeFile } from "node:fs/promises";
import { expect, test } from "@playwright/test";
import { withTabRoom } from "../cli/tab-room.ts";
import { sliceRows } from "../shared/data/rows.ts";
import { parseJob } from "../shared/job.ts";
import { tabgrad } from "./support/command.ts";
import { fewDigits } from "./support/digits.ts";
import { nodeWorker, ofClasses, writeDigits } from "./support/node-worker.ts";
import { Watch } from "./support/watch.ts";
import { channelsOf, rowsFound, tapChannels, tapServer } from "./support/wiretap.ts";

const JOB = { workers: 4, model: "linear", backend: "wasm", pace: 50 };
const ROWS = 60;

test("tabs and Node workers train on their own rows, which reach neither coordinator nor server", async () => {
  const digits = await fewDigits();
  const train = sliceRows(digits.train, 0, ROWS);
  const dataset = { ...digits, train };
  const [watch, server, nodes] = [new Watch(), tapServer(), []];

  async function scenario(room) {
    async function join(name, classes, copies, nodeFlags?) {
      const data = await writeDigits(test.info().outputPath(name), ofClasses(train, classes));
      nodes.push(nodeWorker(room.joinUrl, ["--name", name, "--data", data, "--copies", copies], nodeFlags));
    }
    await room.coordinator.evaluate(tapChannels);
    await room.coordinator.context().addInitScript(tapChannels);
    await join("Open", [0, 1, 2, 3], "2");
    await join("Private", [4, 5, 6], "0");
    // Without addons there is no WebRTC, so its copy could only go through the relay.
    await join("Relayed", [7, 8, 9], "1", ["--no-addons"]);
    const tab = await room.openWorker();

    const stop = new AbortController();
    const job = parseJob({ ...JOB, shards: "devices", rounds: 1_000_000 });
    const training = room.train(job, { dataset, signal: stop.signal });
    // If the scenario fails, its own error is the one to report.
    training.catch(() => {});
    await expect.poll(nodes[0].said).toMatch(/held by this device and by .+, .+\./);
    await expect.poll(() => watch.rounds.length).toBeGreaterThan(5);
    stop.abort();
    const { report } = await training;
    const holders = Object.fromEntries(report.brought.map(({ owner, holders }) => [owner, holders.length]));
    expect(holders).toEqual({ Open: 3, Private: 1, Relayed: 1 });
    expect(report.workers.map(({ link }) => link).sort()).toEqual(["relay", "webrtc", "webrtc", "webrtc"]);
    expect(report.rounds.at(-1).loss).toBeLessThan(report.rounds[0].loss);

    const received = await channelsOf(room.coordinator);
    expect(received.filter((frames) => frames.length > 5)).toHaveLength(3);
    expect(rowsFound([...received, ...server.streams()], train)).toBe(0);
    expect(server.methods()).toEqual(["GET"]);

    // The same taps do find rows where there are some: in the tab's copy, and in a dealt run through the relay.
    expect(rowsFound(await channelsOf(tab), train)).toBe(ofClasses(train, [0, 1, 2, 3]).labels.length);
    await room.train(parseJob({ ...JOB, rounds: 2 }), { dataset });
    expect(rowsFound(server.streams(), train)).toBeGreaterThan(0);
    expect(nodes[2].said()).toMatch(/node-datachannel did not load[^]*--data is unused/);
    expect(await Promise.all(nodes.map((node) => node.end("SIGINT")))).toEqual([0, 0, 0]);
  }

  try {
    await withTabRoom({ onEvent: watch.onEvent }, scenario);
  } finally {
    server.close();
    await Promise.all(nodes.map((node) => node.end("SIGKILL")));
  }
});

test("join refuses a wrong room and a mismatched file, and the run goes on", async () => {
  const file = test.info().outputPath("pets.csv");
  await writeFile(file, "size,kind\n1,cat\n2,dog\n");
  const dataset = await fewDigits();
  const data = await writeDigits(test.info().outputPath("digits"), sliceRows(dataset.train, 0, ROWS));
  await withTabRoom({}, async ({ joinUrl, train, openWorker }) => {
    await openWorker();
    const training = train(parseJob({ ...JOB, shards: "devices", workers: 2, rounds: 3 }), { dataset });
    const refusals = await Promise.all([
      tabgrad("join", joinUrl.replace(/\w+$/, "NOROOM")),
      tabgrad("join", joinUrl, "--data", file),
    ]);
    expect(refusals).toMatchObject([
      { status: 2, stderr: expect.stringMatching(/error: .*room/i) },
      { status: 2, stderr: expect.stringMatching(/error: pets.csv: .*takes images/) },
    ]);
    const node = nodeWorker(joinUrl, ["--data", data]);
    const { report } = await training.finally(() => node.end("SIGKILL"));
    expect(report.ending).toEqual({ reason: "rounds" });
  });
});
