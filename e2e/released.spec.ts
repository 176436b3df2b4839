import { cp, readFile } from "node:fs/promises";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { readJson, VERSION_1 } from "../cli/testing/released.ts";
import { tabgrad } from "./support/command.ts";
import { CoordinatorPage } from "./support/coordinator-page.ts";
import { expect, test } from "./support/fixtures.ts";
import { dumpDatabases, seedDatabases } from "./support/stores.ts";
import { LONG } from "./support/tags.ts";

/** Left by the first release. Its room is locked, has two members, and has removed one device. */
const STORED = join(import.meta.dirname, "version-1");

const bytesOf = ({ base64 }) => Buffer.from(base64, "base64");

test("the pages go on from what the first release stored in the browser", async ({ page, context }) => {
  const { code, predictions, sessionStorage: tabs, databases } = readJson(STORED, "stores.json");
  const [run] = databases["tabgrad-coordinator"].stores.runs.values;
  // A device's own rows are deleted after a week, so these were added just now.
  const { additions } = databases["tabgrad-own-rows"].stores;
  additions.keys[0][1] = additions.values[0].at = Date.now();

  async function open(tab, storage, path) {
    await tab.goto("/health");
    await tab.evaluate((items) => Object.assign(sessionStorage, items), storage);
    await tab.goto(path);
    return tab;
  }
  await page.goto("/health");
  await page.evaluate(seedDatabases, databases);
  await open(page, tabs.coordinator, "/");
  const coordinator = new CoordinatorPage(page);

  await test.step("the coordinator has its room, data, checkpoint and model", async () => {
    expect(await coordinator.joinUrl()).toContain(`/join/${code}`);
    await expect(page.getByRole("region", { name: "Data", exact: true })).toContainText("plants.csv");
    expect(await coordinator.download("Download the checkpoint")).toEqual(bytesOf(run.checkpoint));
    const model = unzipSync(await coordinator.download("Download the model"));
    for (const name of ["model.json", "weights.bin", "preprocessing.json"]) {
      expect(Buffer.from(model[name])).toEqual(bytesOf(run.trained.files[name]));
    }
    await page.getByLabel(/^Predict:/).setInputFiles(join(VERSION_1, "new-plants.csv"));
    await expect(page.getByRole("table", { name: "Predictions" }).locator("td")).toHaveText(predictions);
  });

  await test.step("the room admits its members and nobody else", async () => {
    const other = await open(await context.newPage(), tabs.removed, `/join/${code}`);
    await expect(other.getByText(/removed (this|you)|(was|been) removed/i)).toBeVisible();
    const stranger = await open(await context.newPage(), {}, `/join/${code}`);
    await expect(stranger.getByText("The room is locked")).toBeVisible();
    const member = await open(await context.newPage(), tabs.member, `/join/${code}`);
    await expect(member.getByRole("heading", { name: "Member" })).toBeVisible();
    await open(await context.newPage(), tabs.second, `/join/${code}`);
    await coordinator.connected(2);
  });

  await test.step("the run goes on, with the rows that one member brought", async () => {
    await page.bringToFront();
    await coordinator.play("Go on to round 8");
    const { rounds, brought } = JSON.parse(String(await coordinator.download("Run (JSON)")));
    expect(rounds).toHaveLength(8);
    expect(rounds.slice(0, 4).map(({ loss }) => loss)).toEqual(run.trained.report.rounds.map(({ loss }) => loss));
    const [{ owner, classes }] = run.trained.report.brought;
    expect(brought).toMatchObject([{ owner, classes }]);
  });

  await test.step("the same job cuts the shards that the members have cached", async () => {
    await page.goto("/?model=linear&rounds=4&backend=cpu");
    await expect(page.getByRole("region", { name: "Data", exact: true })).toContainText("plants.csv");
    await coordinator.connected(2);
    await coordinator.play();
    const { rows } = (await page.evaluate(dumpDatabases))["tabgrad-shards"].stores;
    expect(rows).toEqual(databases["tabgrad-shards"].stores.rows);
  });
});

test("run --resume gets back the room of the first release's room.json", LONG, async () => {
  const out = test.info().outputPath("out");
  await cp(join(VERSION_1, "plants"), out, { recursive: true });
  await cp(join(STORED, "room.json"), join(out, "room.json"));
  const files = ["--resume", join(out, "checkpoint.tabgrad"), "--data", join(VERSION_1, "plants.csv")];
  const { status, stderr } = await tabgrad("run --rounds 8 --backend cpu", ...files);
  expect(status, stderr).toBe(0);
  expect(stderr).toContain(`/join/${await readFile(join(STORED, "room-code.txt"), "utf8")}\n`);
  // Another program may have the port, and the run then says so.
  const { port } = readJson(STORED, "room.json");
  expect(stderr).toMatch(new RegExp(`:${port}/join/|Port ${port} is taken`));
});
