import { packDataset } from "../shared/cluster/packed-rows.ts";
import { parseJob } from "../shared/job.ts";
import { joinRoom } from "../shared/link/join-room.ts";
import { startServer } from "../signaling-server/server.ts";
import { clientDir } from "../training/client-dir.ts";
import { fewDigits } from "./support/digits.ts";
import { expect, test } from "./support/fixtures.ts";
import { LONG } from "./support/tags.ts";
import { Watch } from "./support/watch.ts";

const JOB = parseJob({ scheme: "wait-all", workers: 2, model: "linear", backend: "wasm", pace: 10, rounds: 1_000_000 });

/** With only TURN allowed and no TURN server, a tab finds no path, as behind a firewall. */
function blockWebRtc() {
  window.RTCPeerConnection = new Proxy(RTCPeerConnection, {
    construct: (Real) => new Real({ iceTransportPolicy: "relay" }),
  });
}

/** As on a crowded network: its first call finds no path, and later ones do. */
function blockFirstCall() {
  // peerjs makes one connection as it loads.
  let made = 0;
  window.RTCPeerConnection = new Proxy(RTCPeerConnection, {
    construct: (Real, [config]) => new Real(++made <= 2 ? { iceTransportPolicy: "relay" } : config),
  });
}

/** Opens a room and begins a run in it, which waits for its workers. */
async function coordinate(page) {
  const watch = new Watch();
  await page.exposeFunction("tabgradEvents", (events) => events.forEach(watch.onEvent));
  await page.goto("/headless");
  await page.waitForFunction(() => "tabgrad" in window);
  const buffer = Buffer.from(packDataset(await fewDigits()));
  await page.setInputFiles("#dataset", { name: "digits", mimeType: "application/octet-stream", buffer });
  const { code } = await page.evaluate(() => window.tabgrad.open());
  await page.evaluate((job) => void window.tabgrad.train(job), JOB);

  async function openWorker(prepare = () => {}) {
    const worker = await page.context().newPage();
    await worker.addInitScript(prepare);
    await worker.goto(`/join/${code}`);
  }
  return { watch, code, openWorker };
}

test("a worker whose WebRTC is blocked trains through the relay, and is marked so", LONG, async ({ page }) => {
  const { watch, openWorker } = await coordinate(page);
  await openWorker(blockWebRtc);
  await openWorker();
  await watch.roundsWith(2, 30);
  expect(watch.devices.map(({ link }) => link).sort()).toEqual(["relay", "webrtc"]);
  expect(watch.rounds.at(-1).loss).toBeLessThan(watch.rounds[0].loss / 2);
});

test("a relayed worker moves to a direct link in mid-run, and never leaves its seat", LONG, async ({ page }) => {
  const { watch, openWorker } = await coordinate(page);
  await openWorker(blockFirstCall);
  await openWorker();
  await watch.roundsWith(2);
  const seats = watch.devices.map(({ seat }) => seat);
  expect(watch.devices.map(({ link }) => link).sort()).toEqual(["relay", "webrtc"]);
  await expect.poll(() => watch.devices.map(({ link }) => link)).toEqual(["webrtc", "webrtc"]);
  await watch.roundsWith(2, 10);
  expect(watch.devices.map(({ seat }) => seat)).toEqual(seats);
  expect(watch.events.filter(({ type }) => type === "notice")).toEqual([]);
});

test(
  "training outlives a restart of the signaling server, and a new worker joins afterwards",
  LONG,
  async ({ page, server }) => {
    const { watch, code, openWorker } = await coordinate(page);
    await openWorker();
    await openWorker();
    await watch.roundsWith(2);
    await server.close();
    await watch.roundsWith(2, 20);

    const restarted = await startServer({ port: server.port, clientDir: clientDir() });
    try {
      // The room is back once its coordinator has found the new server.
      await expect(async () => (await joinRoom({ origin: restarted.localUrl, code })).close()).toPass();
      await openWorker();
      await expect.poll(() => watch.devices.length).toBe(3);
      await watch.roundsWith(2);
    } finally {
      await restarted.close();
    }
  },
);
