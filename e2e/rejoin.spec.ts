import type { Page } from "@playwright/test";
import { withTabRoom } from "../cli/tab-room.ts";
import { expect, test } from "./support/fixtures.ts";
import { whileTraining } from "./support/scenario.ts";
import { Watch } from "./support/watch.ts";

const JOB = { scheme: "wait-all", workers: 2, model: "linear", pace: 10 };
/** So large that the first round needs every row. */
const WHOLE_SHARDS = { batch: 1500 };
const RELOADS = 4;

/** Counts the pieces of shards that the page hands to its Web Worker. */
function countPieces() {
  window.pieces = 0;
  MessagePort.prototype.postMessage = new Proxy(MessagePort.prototype.postMessage, {
    apply(post, port, args) {
      for (const { message } of Array.isArray(args[0]) ? args[0] : []) {
        if (message && new TextDecoder().decode(message.subarray(0, 200)).includes('"piece"')) window.pieces++;
      }
      return Reflect.apply(post, port, args);
    },
  });
}

const stateOf = (page: Page) => page.getByRole("status");

test("a worker that reloads is one device in one seat, and downloads nothing again", async () => {
  await whileTraining(
    { ...JOB, ...WHOLE_SHARDS },
    async ({ coordinator, joinUrl, watch }) => {
      const page = await coordinator.context().newPage();
      await page.addInitScript(countPieces);
      await page.goto(`${joinUrl}?name=Ada`);
      await watch.roundsWith(2);
      expect(await page.evaluate(() => window.pieces)).toBeGreaterThan(0);
      const seating = () => watch.devices.map(({ id, name, seat }) => ({ id, name, seat }));
      const before = seating();

      for (let reload = 0; reload < RELOADS; reload++) {
        await (reload === 0 ? page.goto(joinUrl) : page.reload());
        await expect(stateOf(page)).toHaveText("Training");
        await watch.roundsWith(2);
        expect(await page.evaluate(() => window.pieces)).toBe(0);
      }
      await expect(page).toHaveURL(`${joinUrl}?name=Ada`);
      expect(seating()).toEqual(before);
    },
    { workerTabs: 1 },
  );
});

test("a worker waits for a vacant room, even across a reload, and stops when it is sent away", async () => {
  const watch = new Watch();
  await withTabRoom({ onEvent: watch.onEvent }, async ({ coordinator, openWorker, secret }) => {
    const page = await openWorker();
    await expect(stateOf(page)).toHaveText(/waiting for a run/);
    await coordinator.reload();
    await expect(stateOf(page)).toHaveText(/trying again/);
    await page.reload();
    await expect(stateOf(page)).toHaveText(/trying again/);
    await expect(page.getByRole("alert")).toHaveText(/no room/);
    await coordinator.waitForFunction(() => "tabgrad" in window);
    await coordinator.evaluate((known) => window.tabgrad.open(known), secret);
    await expect(stateOf(page)).toHaveText(/waiting for a run/);

    // What the back/forward cache does, which Playwright switches off.
    await page.evaluate(() => dispatchEvent(new PageTransitionEvent("pagehide", { persisted: true })));
    await expect.poll(() => watch.devices).toMatchObject([{ state: "gone" }]);
    await page.evaluate(() => dispatchEvent(new PageTransitionEvent("pageshow", { persisted: true })));
    await expect.poll(() => watch.devices).toMatchObject([{ state: "idle" }]);

    // A tab that a page opens starts with a copy of its session storage, as a duplicated one does.
    const [twin] = await Promise.all([page.waitForEvent("popup"), page.evaluate(() => void open(location.href))]);
    await expect(stateOf(twin)).toHaveText(/waiting for a run/);
    await expect(stateOf(page)).toHaveText("Not connected");
    await expect(page.getByRole("alert")).toHaveText(/another tab/);
    expect(watch.devices).toHaveLength(1);
  });
});

test("a worker that loses its WebGL context moves to wasm and goes on", async () => {
  await whileTraining({ ...JOB, backend: "webgl", batch: 8 }, async ({ workers: [page], watch }) => {
    await watch.roundsWith(2, 2);
    const backends = () => watch.devices.map(({ backend }) => backend).sort();
    expect(backends()).toEqual(["webgl", "webgl"]);
    await page.workers()[0].evaluate(() => {
      const { prototype } = WebGL2RenderingContext;
      prototype.drawElements = function () {
        this.getExtension("WEBGL_lose_context")?.loseContext();
      };
    });
    await expect.poll(backends).toEqual(["wasm", "webgl"]);
    await expect(page.getByText(/^Room .* wasm$/)).toBeVisible();
    await watch.roundsWith(2);
    expect(watch.rounds.every(({ loss }) => loss === null || Number.isFinite(loss))).toBe(true);
    expect(watch.rounds.at(-1).loss).toBeLessThan(watch.rounds[0].loss);
  });
});
