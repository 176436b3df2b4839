import { AxeBuilder } from "@axe-core/playwright";
import { unzipSync } from "fflate";
import { CoordinatorPage, upload } from "./support/coordinator-page.ts";
import { expect, test } from "./support/fixtures.ts";
import { LONG } from "./support/tags.ts";

async function expectAccessible(page) {
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await new AxeBuilder({ page }).analyze();
    expect(violations.filter(({ impact }) => impact === "serious" || impact === "critical")).toEqual([]);
  }
}

test("trains through the page, with a worker on the LAN address, and contacts no other host", async ({
  page,
  context,
}) => {
  const hosts = new Set();
  context.on("request", (request) => hosts.add(new URL(request.url()).host));
  await context.addInitScript(() => {
    const servers = (window["iceServers"] = []);
    window.RTCPeerConnection = new Proxy(RTCPeerConnection, {
      construct: (Real, [config]) => (servers.push(...(config?.iceServers ?? [])), new Real(config)),
    });
  });
  const coordinator = new CoordinatorPage(page);
  await page.goto("/");
  await coordinator.openWorkers(2);
  const joinUrl = await coordinator.joinUrl();
  const phone = await context.newPage();
  await phone.goto(joinUrl);
  expect(await phone.evaluate(() => isSecureContext)).toBe(new URL(joinUrl).hostname === "localhost");
  await coordinator.connected(3);
  await expect(page.getByRole("listitem").filter({ hasText: /(wasm|webgl) · [\d.]+ ms · direct/ })).toHaveCount(3);

  await page.getByLabel("Scheme", { exact: true }).selectOption("diagonal");
  await page.getByLabel("Rounds", { exact: true }).fill("60");
  await coordinator.play();
  expect(parseFloat(await page.locator(".result-accuracy b").textContent())).toBeGreaterThan(80);

  expect(hosts).toEqual(new Set([page.url(), joinUrl].map((url) => new URL(url).host)));
  for (const tab of context.pages()) expect(await tab.evaluate(() => window["iceServers"])).toEqual([]);
});

test("the lobby shows the way in, checks settings before the start, and keeps them in its address", async ({
  page,
}) => {
  const coordinator = new CoordinatorPage(page);
  await page.addInitScript(() => (window.open = () => null));
  await page.goto("/?workers=7");
  const { host, pathname } = new URL(await coordinator.joinUrl());
  await expect(page.getByRole("img", { name: "QR code" })).toBeVisible();
  await expect(page.getByRole("definition")).toHaveText([`${host}/join`, pathname.split("/")[2]]);
  await expect(page.getByText("with any 2 stragglers")).toBeVisible();
  await coordinator.button("Open 7 tabs").click();

  await page.getByLabel("Scheme", { exact: true }).selectOption("wait-all");
  await page.getByLabel("Induced stragglers").selectOption("One is frozen");
  await expect(page.getByText("would wait for ever")).toBeVisible();
  await expect(coordinator.button("Start")).toBeDisabled();
  await expect(page).toHaveURL(/scheme=wait-all.*straggle=dead:1/);
  await page.getByText("All settings").click();
  await expect(page.getByText("allow pop-ups")).toBeVisible();
  await expectAccessible(page);

  await page.reload();
  await expect(page.getByLabel("Induced stragglers")).toHaveValue("dead:1");
  await page.getByLabel("Scheme", { exact: true }).selectOption("drop");
  await coordinator.button("Start").click();
  await expect(coordinator.status).toHaveText("Waiting for workers: 0 of 7 have joined.");
  await expect(page.getByRole("img", { name: "QR code" })).toBeVisible();
  await coordinator.button("Stop").click();
  await expect(coordinator.status).toHaveText("Stopped.");
});

test("a lesson pauses, resumes, and finds that dropping lost the zeros", LONG, async ({ page }) => {
  const coordinator = new CoordinatorPage(page);
  await page.goto("/");
  await coordinator.openWorkers(3);
  await coordinator.button("Run lesson 2").click();
  await expect(page.locator("[aria-current=step]")).toHaveText("Measure");
  await expect(coordinator.status).toHaveText(/watch the accuracy/);
  await coordinator.button("Pause").click();
  await expect(coordinator.status).toHaveText("Paused.");
  await coordinator.button("QR code").press("Enter");
  await expect(page.getByRole("img", { name: "QR code" })).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(coordinator.button("QR code")).toBeFocused();
  await coordinator.play("Resume");
  await expect(coordinator.conclusion).toHaveText(/Dropping lost the digits 0, 1 .* coding lost no digit/);
  await expect(page.getByText(/With nobody slowed, a round in this room took/)).toBeVisible();
  await expectAccessible(page);
});

test("a race puts its schemes on one chart, and says who reached the target", async ({ page }) => {
  const coordinator = new CoordinatorPage(page);
  await page.goto(
    "/?race=drop,cyclic&m=2&model=linear&partition=by-label&straggle=dead:1&rounds=40&target-accuracy=0.7",
  );
  await coordinator.openWorkers(2);
  await coordinator.play("Race to 70%");
  await expect(coordinator.conclusion).toHaveText(/^cyclic reached 70% in .*; drop ended at .*short of the target/);
  await expect(page.getByRole("region", { name: "Results" }).locator(".chart-legend > *")).toHaveText([
    "drop",
    "cyclic",
  ]);
  await coordinator.button("Back to the lobby").click();
  await coordinator.connected(2);
});

test("trains the user's own model, refuses to start on refused data, and removes a device", LONG, async ({ page }) => {
  const coordinator = new CoordinatorPage(page);
  await page.goto("/?model=linear&rounds=5");
  await page.getByLabel(/^Drop a CSV/).setInputFiles(upload("empty.csv", "a,b\n"));
  await expect(page.getByText("empty.csv was refused")).toBeVisible();
  await expect(coordinator.button("Start")).toBeDisabled();
  await coordinator.button("Go back to MNIST").click();
  await coordinator.openWorkers(2);
  await coordinator.play();
  const files = unzipSync(await coordinator.download("Download the model"));
  await coordinator.button("Back to the lobby").click();

  const picker = page.getByRole("group", { name: "Your own model" });
  const choose = (chosen) => picker.getByLabel(/^Your own model:/).setInputFiles(chosen);
  await choose(upload("model.json", "{"));
  await expect(picker.getByRole("alert")).toHaveText(/model.json/);
  await choose(Object.entries(files).map(([name, bytes]) => upload(name, bytes)));
  await expect(picker).toContainText("starts from its saved weights");
  await coordinator.play();
  const { evaluations } = JSON.parse((await coordinator.download("Run (JSON)")).toString());
  expect(evaluations[0].accuracy).toBeGreaterThan(0.3);

  await page.locator(".device-menu-button").first().click();
  await coordinator.button("Remove from the room").click();
  await coordinator.connected(1);
});

test("shows what devices bring, and whose data is at risk or lost", LONG, async ({ page, context }) => {
  const table = (...rows) =>
    upload("fruit.csv", ["grams,fruit", ...rows.flatMap((row) => Array(10).fill(row))].join("\n"));
  const coordinator = new CoordinatorPage(page);
  await page.goto("/?model=linear&pace=100&rounds=10000");
  await coordinator.dropData(table("60,plum", "900,melon"));
  await page.getByLabel("Training rows").selectOption("Devices bring them");
  await expect(page.getByLabel("Scheme", { exact: true })).toBeHidden();
  const joinUrl = await coordinator.joinUrl();
  const tabs = [];
  for (const row of [undefined, "70,plum", "800,melon"]) {
    const tab = await context.newPage();
    await tab.goto(joinUrl);
    await coordinator.connected(tabs.push(tab));
    if (row) await tab.locator("input[type=file]").first().setInputFiles(table(row));
  }
  await page.bringToFront();
  await expect(page.getByText("brings 10 rows · private")).toHaveCount(2);

  await coordinator.button("Start").click();
  await expect(page.getByText("All 2 shards recovered")).toBeVisible();
  await expect(page.getByText(/At risk.*Worker 2 \(10 rows\), Worker 3 \(10 rows\)/)).toBeVisible();
  await tabs[2].close();
  await expect(page.getByText(/Lost.*Worker 3 \(10 rows\)/)).toBeVisible();
  await expectAccessible(page);
});

test("the board names its devices whole, its menu closes three ways, and the screen stays on", async ({ page }) => {
  await page.addInitScript(() => {
    window["locks"] = 0;
    navigator.wakeLock.request = async () => (window["locks"]++, { release: async () => window["locks"]-- }) as never;
  });
  const coordinator = new CoordinatorPage(page);
  await page.goto("/?model=linear&pace=100&rounds=10000");
  await coordinator.dropData(upload("fruit.csv", `grams,fruit\n${"60,plum\n900,melon\n".repeat(20)}`));
  await coordinator.openWorkers(2);
  await coordinator.button("Start").click();
  const first = page.getByRole("region", { name: "One round" }).getByRole("button", { name: /^Worker 1/ });
  const menu = page.getByRole("dialog", { name: "Worker 1" });
  const dismissals = [
    () => page.keyboard.press("Escape"),
    () => page.mouse.click(900, 300),
    () => coordinator.button("Slow down").click(),
  ];
  for (const dismiss of dismissals) {
    await first.click();
    await expect(menu).toBeInViewport({ ratio: 1 });
    await dismiss();
    await expect(menu).toBeHidden();
  }
  await expect(first).toHaveText("Worker 1 slow (induced)");
  expect(await first.getByText("Worker 1").evaluate((name) => name.scrollWidth - name.clientWidth)).toBe(0);

  expect(await page.evaluate(() => window["locks"])).toBe(1);
  await coordinator.button("Stop").click();
  await expect.poll(() => page.evaluate(() => window["locks"])).toBe(0);
});

test("an unknown room says so", async ({ page }) => {
  await page.goto("/join/ZZZZZZ");
  await expect(page.getByRole("alert")).toHaveText(/no room/i);
});
