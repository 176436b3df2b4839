import AxeBuilder from "@axe-core/playwright";
import type { Page } from "@playwright/test";
import { withTabRoom } from "../cli/tab-room.ts";
import { parseJob } from "../shared/job.ts";
import { range } from "../shared/lists.ts";
import { fewDigits } from "./support/digits.ts";
import { expect, test } from "./support/fixtures.ts";
import { Watch } from "./support/watch.ts";

const JOB = { scheme: "drop", workers: 2, model: "linear", backend: "wasm", rounds: 1_000_000, pace: 10 };
const ZERO = range(17).map((at) => [
  0.3 + 0.15 * Math.sin((at * Math.PI) / 8),
  0.4 - 0.2 * Math.cos((at * Math.PI) / 8),
]);

test.use({ viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true });

/** Checks both colour schemes, and leaves a picture of each. */
async function inspect(page: Page, name: string) {
  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme });
    await page.screenshot({ path: test.info().outputPath(`${name}-${colorScheme}.png`), fullPage: true });
    expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);
  }
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
}

async function drawByFinger(page: Page, points: number[][]) {
  const surface = page.getByRole("application");
  await surface.scrollIntoViewIfNeeded();
  const box = await surface.boundingBox();
  const devTools = await page.context().newCDPSession(page);
  for (const [at, [x, y]] of points.entries()) {
    const touchPoints = [{ x: box.x + x * box.width, y: box.y + y * box.height }];
    await devTools.send("Input.dispatchTouchEvent", { type: at === 0 ? "touchStart" : "touchMove", touchPoints });
  }
  await devTools.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
}

test("a phone types the code, trains, reads a drawn digit, slows itself, leaves and comes back", async ({ page }) => {
  const watch = new Watch();
  const device = () => watch.devices.find(({ name }) => name === "<b>Ada</b>");
  const state = page.getByRole("status");
  const tap = (name) => page.getByRole("button", { name, exact: true }).tap();

  await withTabRoom({ onEvent: watch.onEvent }, async (room) => {
    await page.goto(new URL("/join", room.joinUrl).href);
    await page.getByLabel("Room code").fill(` ${[...room.joinUrl.split("/").at(-1).toLowerCase()].join(" ")}`);
    await page.getByLabel("Device name").fill("<b>Ada</b>");
    await tap("Join");
    await expect(state).toHaveText(/waiting for a run/);
    await expect(page.getByRole("heading", { level: 1 })).toHaveText("<b>Ada</b>");
    await expect.poll(() => device()?.shardMs ?? 0).toBeGreaterThan(0);

    await room.openWorker();
    const stop = new AbortController();
    const run = room.train(parseJob(JOB), { dataset: await fewDigits(), signal: stop.signal });
    await expect(state).toHaveText("Training");
    await expect(page.getByLabel("Shards held")).toHaveText("1 of 2");
    await expect(page.getByText(/^It holds at least [\d,]+ examples, from all 10 classes\./)).toBeVisible();
    await expect(page.getByLabel("Examples and their classes").getByRole("listitem")).toHaveText(
      Array(16).fill(/^\d$/),
    );
    await watch.roundsWith(2, 60);
    await drawByFinger(page, ZERO);
    await expect(page.getByText("The model reads 0")).toBeVisible();

    await tap("Slow me down");
    await expect(state).toHaveText(/Slowed/);
    await expect.poll(() => device().straggling.slowdown).toBeGreaterThan(1);
    await inspect(page, "training");
    await tap("Back to full speed");
    await expect(state).toHaveText("Training");

    await tap("Leave");
    await expect(state).toHaveText("You have left");
    await expect.poll(() => device().state).toBe("gone");
    await tap("Join again");
    await expect.poll(() => device().state).toBe("ready");
    stop.abort();
    await run;

    await expect(state).toHaveText(/waiting for a run/);
    await tap("Clear");
    await expect(page.getByText("Nothing drawn yet.")).toBeVisible();
    for (const key of ["Space", "ArrowDown", "ArrowDown", "ArrowDown"]) await page.getByRole("application").press(key);
    await expect(page.getByText("The model reads 1")).toBeVisible();
    await page.screenshot({ path: test.info().outputPath("keyboard.png"), fullPage: true });
  });
});

test("a phone joins and is renamed before TensorFlow.js has come", async ({ page, context }) => {
  const watch = new Watch();
  const withheld = [];
  await context.route("**/assets/learning-*.js", (route) => void withheld.push(route));
  await withTabRoom({ onEvent: watch.onEvent }, async ({ joinUrl }) => {
    await page.goto(`${joinUrl}?name=Grace`);
    await expect(page.getByRole("status")).toHaveText(/waiting for a run/);
    await expect.poll(() => withheld.length).toBe(1);
    await expect.poll(() => watch.devices).toMatchObject([{ name: "Grace", backend: null }]);

    await page.getByRole("button", { name: "Rename" }).tap();
    await page.getByLabel("Device name").fill("Hopper");
    await page.screenshot({ path: test.info().outputPath("rename.png") });
    await page.getByLabel("Device name").press("Enter");
    await expect.poll(() => watch.devices.filter(({ state }) => state !== "gone")).toMatchObject([{ name: "Hopper" }]);
    await expect(page).toHaveURL(`${joinUrl}?name=Hopper`);
  });
});

test("an unknown room returns to the form, with the reason", async ({ page }) => {
  await page.goto("/join/zzzzz?name=Ada");
  await expect(page.getByRole("alert")).toHaveText(/no room "ZZZZZ"/);
  await expect(page.getByLabel("Room code")).toHaveValue("ZZZZZ");
  await expect(page.getByLabel("Device name")).toHaveValue("Ada");
  await inspect(page, "form");
});
