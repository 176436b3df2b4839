import { writeFile } from "node:fs/promises";
import AxeBuilder from "@axe-core/playwright";
import type { Page } from "@playwright/test";
import { zipSync } from "fflate";
import { readDataset } from "../shared/data/read.ts";
import { blockJpeg } from "../shared/data/testing/block-jpeg.ts";
import { jpg, png } from "../shared/data/testing/pictures.ts";
import { upload } from "./support/coordinator-page.ts";
import { expect, test } from "./support/fixtures.ts";
import { whileTraining } from "./support/scenario.ts";
import type { Watch } from "./support/watch.ts";
import { LONG } from "./support/tags.ts";

const JOB = { shards: "devices", scheme: "adaptive", workers: 2, model: "linear", pace: 10 };
const HOLDING = /holds a copy of another device's data/;

test.use({ viewport: { width: 390, height: 844 } });

const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();

async function inspect(page: Page, colorScheme: "light" | "dark") {
  await page.emulateMedia({ colorScheme });
  const { violations } = await new AxeBuilder({ page }).analyze();
  expect(violations).toEqual([]);
  await page.screenshot({ path: test.info().outputPath(`${colorScheme}.png`), fullPage: true });
}

/** Waits until the coordinator has been offered so many rows by Ada. */
function offered(watch: Watch, rows: number) {
  return expect.poll(() => watch.devices.find(({ name }) => name === "Ada")?.brings?.rows).toBe(rows);
}

test("a phone draws digits, allows a copy, keeps them across a reload, and withdraws", LONG, async ({ page }) => {
  await whileTraining(
    JOB,
    async ({ joinUrl, workers: [peer], watch }) => {
      const shard = () =>
        watch.events.findLast((event) => event.type === "shards")?.shards.find(({ owner }) => owner === "Ada");
      // Names go by order of arrival, so the peer must be in first.
      await expect(peer.getByRole("heading", { name: "Worker 1" })).toBeVisible();
      await page.goto(`${joinUrl}?name=Ada`);
      const surface = page.getByRole("application").first();
      for (const label of ["0", "0", "7"]) {
        await surface.dragTo(surface, { sourcePosition: { x: 30, y: 30 }, targetPosition: { x: 90, y: 150 } });
        await press(page, `It is a ${label}`);
      }
      await press(page, "Undo");
      for (const key of ["Space", "ArrowDown", "ArrowDown", "1"]) await surface.press(key);
      await expect.poll(() => shard()?.classes.join("")).toBe("2100000000");
      await watch.roundsWith(1);
      await expect(page.getByText("Your rows stay on this device.")).toBeVisible();
      expect(shard().seats).toHaveLength(1);

      await page.getByLabel("Copies").selectOption("1");
      await press(page, "Allow copies");
      await expect(page.getByText("Worker 1 holds a copy.")).toBeVisible();
      await expect(peer.getByText(HOLDING)).toBeVisible();
      await expect(peer.locator("canvas")).toHaveCount(0);
      await inspect(page, "light");
      await inspect(page, "dark");

      await page.reload();
      await expect(page.getByLabel("Your latest drawings").getByRole("listitem")).toHaveText(["0", "0", "1"]);
      await expect(page.getByText("Worker 1 holds a copy.")).toBeVisible();

      await press(page, "Withdraw");
      await expect(peer.getByText(HOLDING)).toBeHidden();
      await expect(peer.getByLabel("Shards held")).toHaveText("0");
      await expect.poll(() => shard().seats.length).toBe(1);

      await press(page, "Delete all");
      await press(page, "Really delete?");
      await offered(watch, 0);
      await page.reload();
      await expect(page.getByText(/^Nothing yet/)).toBeVisible();
    },
    { workerTabs: 1 },
  );
});

test(
  "a table with other columns is refused, and rows stay private where no direct link opens",
  LONG,
  async ({ page }) => {
    const csv = (header: string, count: number) =>
      Buffer.from(
        [header, ...Array.from({ length: count }, (_, at) => `${at % 7},${at % 5},${"ab"[at % 2]}`)].join("\n"),
      );
    const dataset = await readDataset([{ path: "all.csv", bytes: csv("mass,span,kind", 60) }], { name: "birds" });
    const add = (name: string, buffer: Buffer) =>
      page.getByLabel(/^Add a CSV file/).setInputFiles({ name, mimeType: "text/csv", buffer });

    await whileTraining(
      JOB,
      async ({ joinUrl, watch }) => {
        await page.goto(`${joinUrl}?name=Ada`);
        await add("mine.csv", csv("Span,MASS,kind", 12));
        await offered(watch, 12);
        await add("other.csv", csv("mass,colour,kind", 9));
        await expect(page.getByRole("alert")).toHaveText(/other\.csv.*span/);
        await expect(page.getByText("12 examples of your own")).toBeVisible();

        await page.addInitScript(() => {
          RTCPeerConnection.prototype.createOffer = () => Promise.reject(new Error("WebRTC is blocked"));
        });
        await page.reload();
        await expect(page.getByText("mine.csv: 12 examples")).toBeVisible();
        await expect(page.getByText(/through the server's relay/)).toBeVisible();
        await press(page, "Allow copies");
        await expect(page.getByText(/No direct link to a peer opened/)).toBeVisible();
        await watch.roundsWith(1);
        await inspect(page, "dark");
        await press(page, "Remove mine.csv");
        await offered(watch, 0);
      },
      { dataset, workerTabs: 1 },
    );
  },
);

test("a phone adds images of any size, and one of an unknown class is refused", LONG, async ({ page }) => {
  const stroke = (x) => (Math.abs(x - 20) < 3 ? [255, 255, 255] : [0, 0, 0]);
  const add = (name, files) => page.getByLabel(/^Add images/).setInputFiles(upload(name, zipSync(files)));

  await whileTraining(
    JOB,
    async ({ joinUrl, watch }) => {
      await page.goto(`${joinUrl}?name=Ada`);
      await page.getByText("Or add files").click();
      await add("ones.zip", { "1/a.png": png(40, 40, stroke), "1/b.jpg": jpg(40, 60, stroke) });
      await offered(watch, 2);
      await watch.roundsWith(1);
      await add("pets.zip", { "cat/a.png": png(40, 40, stroke) });
      await expect(page.getByRole("alert")).toHaveText(/"cat".*Nothing was added/);
      await expect(page.getByText("2 examples of your own")).toBeVisible();
      await inspect(page, "light");
    },
    { workerTabs: 1 },
  );
});

test.describe("on an iPhone with no folder picker", () => {
  test.use({ userAgent: "Mozilla/5.0 (iPhone; CPU iPhone OS 15_8 like Mac OS X) Version/15.6 Safari/604.1" });

  test("loose photos are labelled, and count against the limit at their reduced size", LONG, async ({ page }) => {
    // Cameras append depth maps and films after the picture.
    const photo = (level) => Buffer.concat([blockJpeg(1600, 1200, (x) => level * x), Buffer.alloc(23 * 2 ** 20)]);
    const paths = [100, 150, 200].map((level) => test.info().outputPath(`IMG_${level}.JPG`));
    await Promise.all(paths.map((path, at) => writeFile(path, photo(100 + 50 * at))));

    await whileTraining(
      JOB,
      async ({ joinUrl, watch }) => {
        await page.goto(`${joinUrl}?name=Ada`);
        await page.getByText("Or add files").click();
        await expect(page.getByText("This browser cannot choose a folder.")).toBeVisible();
        await expect(page.getByRole("button", { name: "Choose a folder" })).toHaveCount(0);
        await page.getByLabel("Photos", { exact: true }).setInputFiles(paths);
        await page.getByLabel("Class of the 3 photos").selectOption("7");
        await inspect(page, "light");
        await press(page, "Add 3 photos");
        await offered(watch, 3);
        await page.reload();
        await expect(page.getByText("7: 3 examples")).toBeVisible();
      },
      { workerTabs: 1 },
    );
  });
});
