import { range } from "../shared/lists.ts";
import { CoordinatorPage, upload } from "./support/coordinator-page.ts";
import { expect, test } from "./support/fixtures.ts";
import { LONG } from "./support/tags.ts";

const ROUNDS = 200;
const ROWS = range(200).map((row) => `${(row % 2 ? 900 : 60) + (row % 23)},${row % 2 ? "melon" : "plum"}`);
const FRUIT = upload("fruit.csv", ["grams,fruit", ...ROWS].join("\n"));

/** Waits until a checkpoint from after the first round is in the store. */
async function savedProgress(page) {
  const savedRound = () =>
    page.evaluate(async () => {
      const result = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
      const database = await result(indexedDB.open("tabgrad-coordinator"));
      const [run] = await result(database.transaction("runs").objectStore("runs").getAll());
      database.close();
      return /"rounds":\[\{/.test(new TextDecoder().decode(run?.checkpoint));
    });
  await expect.poll(savedRound).toBe(true);
}

test(
  "a coordinator that reloads gets back its room, lock, data and workers, and finishes",
  LONG,
  async ({ page, context }) => {
    const coordinator = new CoordinatorPage(page);
    await page.goto(`/?model=linear&rounds=${ROUNDS}&pace=25`);
    const joinUrl = await coordinator.joinUrl();
    await coordinator.dropData(FRUIT);
    await coordinator.openWorkers(2);
    await coordinator.button("Lock the room").click();
    await coordinator.button("Start").click();
    await savedProgress(page);
    await coordinator.button("Pause").click();

    // A tab that its opener opens gets a copy of the session's storage, as a duplicate does.
    const [twin] = await Promise.all([page.waitForEvent("popup"), page.evaluate(() => void open("/"))]);
    expect(await new CoordinatorPage(twin).joinUrl()).not.toBe(joinUrl);
    await twin.close();

    await page.reload();
    await expect(coordinator.status).toHaveText("Finished.");
    await coordinator.connected(2);
    const report = JSON.parse((await coordinator.download("Run (JSON)")).toString());
    expect(report).toMatchObject({ job: { data: "fruit.csv" }, accuracy: 1, workers: [{}, {}] });
    expect(report.rounds.map(({ round }) => round)).toEqual(range(ROUNDS).map((round) => round + 1));
    const stranger = await context.newPage();
    await stranger.goto(joinUrl);
    await expect(stranger.getByText("The room is locked")).toBeVisible();

    await page.reload();
    expect(await coordinator.joinUrl()).toBe(joinUrl);
    await expect(coordinator.button("Download the model")).toBeVisible();
    await expect(page.getByRole("region", { name: "Data", exact: true })).toContainText("fruit.csv");
  },
);

test("a new tab offers a run that was cut short, and its checkpoint opens only with its data", async ({
  page,
  context,
}) => {
  const first = new CoordinatorPage(page);
  await page.goto("/?model=linear");
  const code = new URL(await first.joinUrl()).pathname.split("/")[2];
  await first.dropData(FRUIT);
  await first.button("Start").click();
  const checkpoint = await first.download("Download the checkpoint");
  await page.close();

  const tab = await context.newPage();
  const second = new CoordinatorPage(tab);
  await tab.goto("/");
  const card = tab.getByRole("region", { name: "Checkpoints" });
  const open = (bytes) => card.getByLabel("Checkpoint file").setInputFiles(upload("mine.tabgrad", bytes));
  await open(checkpoint.subarray(0, -1));
  await expect(card.getByRole("alert")).toHaveText(/mine.tabgrad .* cut short/);
  await open(checkpoint);
  await expect(card.getByRole("alert")).toHaveText(/other data \("fruit.csv"\)/);
  await second.dropData(FRUIT);
  await expect(second.button("Go on to round 300")).toBeEnabled();

  await second.button("Resume the last run").click();
  await expect(second.status).toHaveText(/Waiting for workers/);
  await expect(tab.locator(".stage-room")).toContainText(code);
});

test("without storage, the page warns and still works", async ({ page }) => {
  await page.addInitScript(() => Object.defineProperty(window, "indexedDB", { value: undefined }));
  await page.goto("/?model=linear");
  await expect(page.getByRole("log")).toContainText("storage is full or unavailable");
  await new CoordinatorPage(page).button("Start").click();
  await expect(page.getByRole("log")).toContainText("No checkpoint could be saved");
});
