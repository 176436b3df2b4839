import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { AxeBuilder } from "@axe-core/playwright";
import { zipSync } from "fflate";
import { blockJpeg } from "../shared/data/testing/block-jpeg.ts";
import { jpg, png } from "../shared/data/testing/pictures.ts";
import { range } from "../shared/lists.ts";
import { CoordinatorPage, upload } from "./support/coordinator-page.ts";
import { expect, test } from "./support/fixtures.ts";

const SHORT_RUN = "/?scheme=adaptive&model=linear&rounds=30";

const region = (page, name) => page.getByRole("region", { name, exact: true });

async function trainAndPredict(page, file) {
  const coordinator = new CoordinatorPage(page);
  await coordinator.openWorkers(2);
  await coordinator.play();
  await page.getByLabel(/^Predict:/).setInputFiles(file);
  return page.getByRole("table", { name: "Predictions" }).locator("td:nth-child(2)");
}

async function inspectPanel(page) {
  await region(page, "Data").screenshot({ path: test.info().outputPath("panel.png") });
  expect((await new AxeBuilder({ page }).include(".data-panel").analyze()).violations).toEqual([]);
}

test("a CSV goes from upload to prediction, with the label that the user picks", async ({ page }) => {
  const rows = range(200).map((row) => {
    const [fruit, grams] = row % 2 ? ["<b>melon</b>", 900] : ["plum", 60];
    return `${fruit};${row === 2 ? "NA" : grams + (row % 23)};${["north", "south", "east"][row % 3]};${row % 97},25`;
  });
  await page.goto(SHORT_RUN);
  const panel = region(page, "Data");
  await panel
    .getByLabel(/^Drop a CSV/)
    .setInputFiles(upload("fruit.csv", ["fruit;grams;farm;price", ...rows].join("\r\n")));
  await expect(panel).toContainText('Took "price" as a number to predict');
  await panel.getByLabel("Take it for").selectOption("classification");

  await panel.getByLabel("Column to predict").selectOption("fruit");
  await expect(panel).toContainText("200 rows in 2 classes");
  await expect(panel.getByRole("list", { name: "Classes" })).toContainText("<b>melon</b> × 100");
  await expect(panel.getByRole("list", { name: "Warnings" })).toContainText("grams");
  await inspectPanel(page);

  const labels = await trainAndPredict(page, upload("new.csv", "grams,farm,price\n65,east,3.5\n910,north,40\n"));
  await expect(labels).toHaveText(["plum", "<b>melon</b>"]);
});

test("a price is learned from a number and from free text, with charts of its own", async ({ page }) => {
  const rows = range(200).map((row) => {
    const [view, area] = [["sea", "yard"][row % 2], 30 + ((row * 7) % 90)];
    const place = ["north", "south", "east"][row % 3];
    return `${area},flat on floor ${row % 7} of block ${"abcde"[row % 5]} in the ${place} with a ${view} view,${1000 * area + (view === "sea" ? 60_000 : 0) + 13 * row}`;
  });
  await page.goto("/?rounds=100");
  await page.getByLabel(/^Drop a CSV/).setInputFiles(upload("flats.csv", ["area,advert,price", ...rows].join("\n")));
  await expect(region(page, "Data")).toContainText("200 rows, each with a number to predict");
  await expect(region(page, "Columns")).toContainText("free text");
  await inspectPanel(page);

  const values = await trainAndPredict(
    page,
    upload(
      "new.csv",
      "area,advert\n80,flat on floor 9 of block a in the east with a sea view\n80,flat on floor 9 of block a in the east with a yard view",
    ),
  );
  await expect(values).toHaveCount(2);
  const [sea, yard] = (await values.allTextContents()).map((text) => Number(text.replaceAll(",", "")));
  expect([sea / 141_000, yard / 81_000]).toEqual([expect.closeTo(1, 0.5), expect.closeTo(1, 0.5)]);
  await expect(page.locator(".result-accuracy .result-heading")).toHaveText(/Test R²\s*0\.9/);
  await expect(region(page, "Predicted and actual values")).toBeVisible();
  await page.screenshot({ path: test.info().outputPath("regression.png"), fullPage: true });
});

test("a folder of images trains a model that tells new ones apart", async ({ page }) => {
  const paints = {
    dawn: (height) => (x, y) => (y < height / 2 ? [250, 170, 60] : [60, 40, 30]),
    sea: (height) => (x, y) => (y < height / 2 ? [170, 210, 250] : [10, 70, 160]),
  };
  const folder = test.info().outputPath("views");
  for (const [name, paint] of Object.entries(paints)) {
    await mkdir(join(folder, name), { recursive: true });
    for (const at of range(10)) {
      await writeFile(join(folder, name, `${at}.img`), (at % 2 ? png : jpg)(40, 30 + at, paint(20 + 3 * at)));
    }
  }
  await page.emulateMedia({ colorScheme: "dark" });
  await page.goto(SHORT_RUN);
  const panel = region(page, "Data");
  const broken = zipSync({ "dawn/1.png": png(4, 4, paints.dawn(4)), "sea/cut.png": new Uint8Array(3) });
  await panel.getByLabel(/^Drop a CSV/).setInputFiles(upload("views.zip", broken));
  await expect(panel.getByRole("alert")).toHaveText(/sea\/cut.png/);
  await panel.getByRole("button", { name: "Go back to MNIST" }).click();
  await expect(panel).toContainText("handwritten digits");

  await panel.getByLabel("Folder", { exact: true }).setInputFiles(folder);
  await expect(panel).toContainText("views: 20 colour images of 32 × 32 pixels in 2 classes");
  await expect(panel.getByRole("img", { name: "Example 1 of sea" })).toBeVisible();
  await inspectPanel(page);

  const unseen = [upload("a.jpg", jpg(64, 64, paints.sea(64))), upload("b.png", png(20, 20, paints.dawn(20)))];
  await expect(await trainAndPredict(page, unseen)).toHaveText(["sea", "dawn"]);
});

test("loose photos are labelled a class at a time, and a model comes in a zip", async ({ page }) => {
  await page.goto(SHORT_RUN);
  const panel = region(page, "Data");
  async function label(name, level) {
    const photos = range(5).map((at) =>
      upload(
        `${at}.jpg`,
        blockJpeg(1024, 1024, (x) => level + 9 * at * x),
      ),
    );
    await panel.getByLabel("Photos", { exact: true }).setInputFiles(photos);
    await panel.getByLabel("Class of the 5 photos").fill(name);
    await inspectPanel(page);
    await panel.getByRole("button", { name: "Add 5 photos" }).click();
  }
  await label("night", 40);
  await expect(panel).toContainText("5 photos of night. Now choose the photos of another class.");
  await label("day", 160);
  await expect(panel).toContainText("Your photos: 10 colour images of 32 × 32 pixels in 2 classes");
  await inspectPanel(page);

  const topology = {
    class_name: "Sequential",
    config: { name: "own", layers: [{ class_name: "Flatten", config: { name: "flat" } }] },
  };
  const zip = zipSync({ "own/model.json": Buffer.from(JSON.stringify(topology)) });
  await page.getByLabel(/^Your own model: /).setInputFiles(upload("model.zip", zip));
  await expect(page.getByText("own/model.json starts from random weights.")).toBeAttached();
});
