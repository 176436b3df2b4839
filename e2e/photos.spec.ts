import { zipSync } from "fflate";
import { blockJpeg } from "../shared/data/testing/block-jpeg.ts";
import { scene, SCENES, scenes } from "../shared/data/testing/scenes.ts";
import { startBackend } from "../shared/learning/backends.ts";
import { convolutionalBase, savedFiles, teachableMachineExport } from "../shared/learning/testing/saved-models.ts";
import { startServer } from "../signaling-server/server.ts";
import { startPublisher } from "../signaling-server/testing/publisher.ts";
import { clientDir } from "../training/client-dir.ts";
import { CoordinatorPage, upload } from "./support/coordinator-page.ts";
import { expect, test as base } from "./support/fixtures.ts";
import { inspect } from "./support/inspect.ts";
import { LONG } from "./support/tags.ts";

const PHONE = { width: 390, height: 844 };

/** The server's MobileNet is a small network of the same form, from a local publisher. */
const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  async publisher({}, use) {
    await startBackend("wasm");
    const publisher = await startPublisher(
      await savedFiles(convolutionalBase(48, "mobilenetv2")),
      test.info().outputPath("cache"),
    );
    await use(publisher);
    await publisher.close();
  },
  async server({ publisher }, use) {
    const server = await startServer({ port: 0, clientDir: clientDir(), mobileNet: publisher.model });
    await use(server);
    await server.close();
  },
});

const zipOf = (name, files) => upload(name, zipSync(Object.fromEntries(files.map(({ path, bytes }) => [path, bytes]))));
const photo = (name, seed) => upload(`image.${seed % 2 ? "png" : "jpg"}`, scene(name, seed).bytes);

async function tryPhoto(page, name) {
  await page.getByLabel("Take a photo to try").setInputFiles(photo(name, 98));
  await expect(page.getByLabel("What the model sees").getByRole("listitem").first()).toContainText(name);
}

test(
  "lesson 5: phones photograph the lecturer's classes over plain http, and anyone tries the model",
  LONG,
  async ({ page, browser, publisher }) => {
    const coordinator = new CoordinatorPage(page);
    await page.goto("/");
    const phones = [];
    for (const name of ["Ada", "Bo", "Cy"]) {
      phones.push(await (await browser.newContext({ viewport: PHONE })).newPage());
      await phones.at(-1).goto(`${await coordinator.joinUrl()}?name=${name}`);
    }
    await coordinator.connected(3);
    await page.getByLabel("Things to photograph").fill(Object.keys(SCENES).join(", "));
    await inspect(page, "lobby");

    const topology = publisher.serves.get("/model.json");
    publisher.serves.delete("/model.json");
    await coordinator.button("Run lesson 5").click();
    await expect(page.getByRole("alert")).toHaveText(/could not be downloaded.*put them in/);
    publisher.serves.set("/model.json", topology);
    await coordinator.button("Back to the lobby").click();
    await coordinator.button("Run lesson 5").click();

    // Cy takes no photo, so no round sends it any weights.
    const [ada, bo, cy] = phones;
    for (const [phone, name, seed] of [
      [ada, "dawn", 1],
      [ada, "forest", 2],
      [bo, "sea", 3],
      [bo, "dawn", 4],
      [ada, "sea", 6],
    ]) {
      await phone.getByLabel(`Photograph: ${name}`).setInputFiles(photo(name, seed));
      await expect(phone.getByRole("button", { name: `${name} 1 photo` })).toBeVisible();
    }
    await bo.getByLabel("Photograph: forest").setInputFiles(
      upload(
        "image.jpg",
        blockJpeg(1600, 1200, () => 90),
      ),
    );
    await bo.getByRole("button", { name: "Remove this photo of forest" }).click();
    await ada.reload();
    await expect(ada.getByRole("button", { name: "sea 1 photo" })).toBeVisible();
    await expect(page.getByRole("img", { name: "sea: 2" })).toBeVisible();
    await expect(page.getByRole("img", { name: "forest: 1" })).toBeVisible();
    const loss = page.locator(".result-loss .result-heading b");
    await expect.poll(async () => Number(await loss.textContent()) || 1, { timeout: 180_000 }).toBeLessThan(0.5);

    await coordinator.button("Try a photo").click();
    await tryPhoto(page, "dawn");
    await inspect(page, "stage");
    await coordinator.button("Stop").click();
    await expect(coordinator.button("Download the model")).toBeVisible();
    for (const phone of [cy, ada]) await tryPhoto(phone, "sea");
    await inspect(ada, "phone");
  },
);

test("a Teachable Machine export extracts the features, on the page and on a device", async ({ page, browser }) => {
  const coordinator = new CoordinatorPage(page);
  await page.goto("/?rounds=150");
  const panel = page.getByRole("region", { name: "Data", exact: true });
  await panel.getByLabel(/^Drop a CSV/).setInputFiles(zipOf("views.zip", scenes(10)));
  await panel.getByLabel("Learn photos from").selectOption("mobilenet");
  await expect(panel).toContainText("30 images, as 16 features from mobilenet, in 3 classes");
  await panel.getByLabel("Learn photos from").selectOption("own");
  await panel.getByLabel(/^Extractor:/).setInputFiles(zipOf("export.zip", (await teachableMachineExport()).files));
  await expect(panel).toContainText("16 features from export.zip");
  await inspect(page, "form");

  await page.getByLabel("Training rows").selectOption("devices");
  for (const files of [scenes(3), scenes(5).slice(3)]) {
    const phone = await (await browser.newContext({ viewport: PHONE })).newPage();
    await phone.goto(await coordinator.joinUrl());
    await phone.getByLabel(/^Add images/).setInputFiles(zipOf("mine.zip", files));
    await expect(page.getByText(`brings ${files.length} rows`)).toBeVisible();
  }
  await coordinator.play();
  await page
    .getByLabel(/^Predict:/)
    .setInputFiles([upload("a.png", scene("sea", 99).bytes), upload("b.png", scene("dawn", 99).bytes)]);
  await expect(page.getByRole("table", { name: "Predictions" }).locator("td:nth-child(2)")).toHaveText(["sea", "dawn"]);
});
