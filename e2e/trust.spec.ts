import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { range } from "../shared/lists.ts";
import { readReport, tabgrad } from "./support/command.ts";
import { CoordinatorPage, upload } from "./support/coordinator-page.ts";
import { fewDigits } from "./support/digits.ts";
import { expect, test } from "./support/fixtures.ts";
import { inspect } from "./support/inspect.ts";
import { nodeWorker, writeDigits } from "./support/node-worker.ts";
import { whileTraining } from "./support/scenario.ts";
import { LONG } from "./support/tags.ts";

const PHONE = { width: 390, height: 844 };

const birds = (count) =>
  upload(
    "birds.csv",
    ["mass,span,kind", ...range(count).map((at) => `${(at % 7) + 9 * (at % 2)},${at % 5},${"ab"[at % 2]}`)].join("\n"),
  );

test("the lecturer makes a device lie, and watches it get caught", async ({ page }) => {
  const coordinator = new CoordinatorPage(page);
  await page.goto("/?model=linear&pace=20&rounds=100000");
  await coordinator.openWorkers(3);
  await page.getByLabel("Check for lies").selectOption("On");
  await page.getByLabel("Secure sum").selectOption("On");
  await expect(page.getByRole("alert").filter({ hasText: /./ })).toHaveText(/--verify needs to see it/);
  await page.getByLabel("Secure sum").selectOption("Off");
  await coordinator.button("Start").click();
  await expect(page.getByLabel("Safeguards")).toHaveText(/Nobody has been caught lying/);

  await page.getByRole("button", { name: /^Worker 2/ }).click();
  await coordinator.button("Make it lie").click();
  await expect(page.getByLabel("Safeguards")).toHaveText(/^Caught lying: Worker 2 \(round \d+\)\.$/);
  await expect(page.getByText(/Worker 2 was set aside: it lied/)).toBeVisible();
  await expect(page.getByText(/All 3 shards recovered/)).toBeVisible();
  await inspect(page, "caught");
  await coordinator.button("Stop").click();
  await expect(coordinator.status).toHaveText("Stopped.");
});

test("lesson 6: liars spoil a run that believes them, and not one that checks", LONG, async ({ page }) => {
  const coordinator = new CoordinatorPage(page);
  await page.goto("/");
  await coordinator.openWorkers(5);
  await inspect(page, "lobby");
  await coordinator.play("Run lesson 6");
  await expect(coordinator.conclusion).toHaveText(/The check caught 2 liars/);
  const [believing, checking] = (await coordinator.conclusion.textContent()).match(/[\d.]+(?=%)/g).map(Number);
  expect(checking - believing).toBeGreaterThan(10);
  await inspect(page, "lesson");
});

test(
  "a phone's owner insists on a secure sum and a lower ε, and a reload clears neither",
  LONG,
  async ({ page, browser }) => {
    const coordinator = new CoordinatorPage(page);
    await page.goto("/?shards=devices&model=linear&pace=50&rounds=60&batch=20");
    await coordinator.dropData(birds(60));
    const phones = [];
    for (const name of ["Ada", "Bo", "Cy", "Di"]) {
      phones.push(await (await browser.newContext({ viewport: PHONE })).newPage());
      await phones.at(-1).goto(`${await coordinator.joinUrl()}?name=${name}`);
    }
    const [ada, bo] = phones;
    const card = (phone) => phone.getByLabel("What the coordinator sees");
    await expect(card(ada)).toContainText("from which it may recover rows");
    await ada.getByText("Set conditions for my rows").click();
    await ada.getByLabel("Only in a secure sum").check();
    await ada.getByLabel("Privacy limit").selectOption("2");
    for (const phone of phones) await phone.getByLabel(/^Add a CSV file/).setInputFiles(birds(200));
    await expect(page.getByText("asks for a secure sum")).toBeVisible();
    await page.getByLabel("Secure sum").selectOption("On");
    await expect(page.getByText("asks for row privacy")).toBeVisible();
    await expect(card(ada)).toContainText("it has no differential privacy");
    await page.getByLabel("Row privacy").selectOption("3");
    await expect(card(ada)).toContainText(/never yours alone.*ε = 3/);
    await expect(page.getByText("brings 200 rows")).toHaveCount(4);
    await inspect(ada, "before");

    await coordinator.play();
    await expect(page.getByLabel("Safeguards")).toContainText("Privacy spent: ε = 3.00 of 3.");
    await inspect(page, "private");
    await expect(card(bo)).toContainText("ε = 3.00");
    await ada.reload();
    await expect(card(ada)).toContainText(/stopped giving your rows.*ε = (1\.9\d|2\.00) of 2/);
    await inspect(ada, "after");
    for (const phone of phones) await phone.context().close();
  },
);

test("devices are asked for the data that was chosen last, however long MNIST takes to load", async ({
  page,
  context,
}) => {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await context.route(/data\/mnist/, (route) => released.then(() => route.continue()));
  const coordinator = new CoordinatorPage(page);
  await page.goto("/?shards=devices");
  await coordinator.dropData(birds(60));
  release();
  await page.waitForLoadState("networkidle");
  const phone = await context.newPage();
  await phone.goto(await coordinator.joinUrl());
  await expect(page.getByText(/wasm · [\d.]+ ms/)).toBeVisible();
  await expect(phone.getByLabel(/^Add a CSV file/)).toBeAttached();
});

test("run --verify names its liar", LONG, async () => {
  const out = test.info().outputPath("out");
  const { status, stdout, stderr } = await tabgrad(
    "run --workers 4 --model linear --rounds 12 --verify --lie labels:1 --out",
    out,
  );
  expect([status, stdout + stderr]).toEqual([0, expect.stringMatching(/Caught lying: .*\(seat 0, round \d\)/)]);
  expect((await readReport(out)).liars).toEqual([0]);
});

test("join stops at its owner's limit, and keeps the account in a file", LONG, async () => {
  const dataset = await fewDigits();
  const data = await writeDigits(test.info().outputPath("digits"), dataset.train);
  const state = (process.env.XDG_STATE_HOME = test.info().outputPath("state"));
  const job = { shards: "devices", workers: 2, model: "linear", privacy: 3, batch: 300, rounds: 100 };
  await whileTraining(
    job,
    async ({ joinUrl }) => {
      const node = nodeWorker(joinUrl, ["--data", data, "--privacy", "2"]);
      await expect
        .poll(node.said)
        .toMatch(/has stopped giving your rows/)
        .finally(() => node.end("SIGKILL"));
      expect(node.said()).toMatch(/Privacy spent so far: ε = (1\.9|2\.0) of 2/);
      expect(node.said()).not.toMatch(/may recover rows/);
    },
    { dataset, workerTabs: 1 },
  ).finally(() => delete process.env.XDG_STATE_HOME);
  const folder = join(state, "tabgrad/privacy");
  const [name] = await readdir(folder);
  expect(JSON.parse(await readFile(join(folder, name), "utf8"))).toMatchObject({
    version: 1,
    spent: [{ rate: 300 / dataset.train.labels.length }],
  });
});
