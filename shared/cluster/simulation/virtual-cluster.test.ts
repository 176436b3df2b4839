import { expect, test } from "vitest";
import { Medium, memoryLinks } from "../../link/memory-link.ts";
import { VirtualClock } from "../../link/virtual-clock.ts";
import { VirtualCluster } from "./virtual-cluster.ts";

const MESSAGE = new Uint8Array(102_400);
/** The rate at which the message takes a second. */
const RATE = 8 * MESSAGE.length;

async function secondsToUpload(devices: number, bitsPerSecond: number, uplinkBitsPerSecond: number) {
  const cluster = new VirtualCluster({
    emit: () => {},
    openTrainer: () => Promise.reject(new Error("Nothing trains here.")),
    hardware: { bitsPerSecond, uplinkBitsPerSecond },
  });
  const began = cluster.clock.now();
  await cluster.clock.run(Promise.all(Array.from({ length: devices }, () => cluster.connect().send(MESSAGE))));
  return (cluster.clock.now() - began) / 1000;
}

test("devices upload side by side, each at the rate of its own uplink", async () => {
  expect(await secondsToUpload(3, 100 * RATE, RATE)).toBeCloseTo(1, 2);
});

test("fast uplinks still take turns on the shared link", async () => {
  expect(await secondsToUpload(3, RATE, 100 * RATE)).toBeCloseTo(3, 2);
});

test("an uplink does not slow what its device receives", async () => {
  const clock = new VirtualClock();
  const [near] = memoryLinks(clock, new Medium(0, 10 * RATE), RATE);
  const began = clock.now();
  await clock.run(near.send(MESSAGE));
  expect((clock.now() - began) / 1000).toBeCloseTo(0.1, 2);
});
