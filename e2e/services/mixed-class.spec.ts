import { writeFile } from "node:fs/promises";
import { expect, mergeTests } from "@playwright/test";
import { zipSync } from "fflate";
import { jpg, png } from "../../shared/data/testing/pictures.ts";
import { CoordinatorPage } from "../support/coordinator-page.ts";
import { test as withFirefox } from "./firefox.ts";
import { test as withWebKit } from "./webkit.ts";

const test = mergeTests(withFirefox, withWebKit);
const SKETCHPAD = '//*[@class="sketchpad"]//*[@role="application"]';

test("WebKit, Firefox and Chromium train together, and WebKit does all that a phone can", async ({
  programs,
  page,
  firefox,
  webkit,
}) => {
  const coordinator = new CoordinatorPage(page);
  const device = (name) => page.getByRole("listitem").filter({ hasText: name });
  await page.goto(`${(await programs.serve()).url}/?scheme=wait-all&model=linear&rounds=30`);
  await coordinator.openWorkers(1);
  await firefox.goto(`${await coordinator.joinUrl()}?name=Gecko`);
  await webkit.goto(await coordinator.joinUrl());
  await coordinator.connected(3);

  await test.step("it is renamed, leaves, rejoins and reloads", async () => {
    await webkit.press("Rename");
    await webkit.type("//form//input", "Safari");
    await webkit.press("Save and rejoin");
    await expect(device("Safari")).toContainText(/wasm.*relayed/);
    await expect(device("Gecko")).toContainText(/wasm.*direct/);
    await webkit.press("Leave");
    await coordinator.connected(2);
    await webkit.press("Join again");
    await coordinator.connected(3);
    await webkit.reload();
    await webkit.shows(/Safari[^]*waiting for a run/);
    await coordinator.connected(3);
  });

  await test.step("every round waits for all three, and then it reads a drawing", async () => {
    await coordinator.play();
    expect(parseFloat(await page.locator(".result-accuracy b").textContent())).toBeGreaterThan(70);
    await webkit.drawStroke(SKETCHPAD);
    await webkit.shows(/The model reads 1/);
  });

  await test.step("it brings a drawing and image files", async () => {
    await coordinator.button("Back to the lobby").click();
    await coordinator.button("Run lesson 4").click();
    await webkit.shows(/Or add files/);
    await webkit.drawStroke('//*[@role="application"]');
    await webkit.press("It is a 1");
    const stroke = (x) => Array(3).fill(Math.abs(x - 20) < 3 ? 255 : 0);
    const zip = test.info().outputPath("ones.zip");
    await writeFile(zip, zipSync({ "1/a.png": png(40, 40, stroke), "1/b.jpg": jpg(40, 60, stroke) }));
    await webkit.type('//input[starts-with(@aria-label, "Add images")]', zip);
    await webkit.shows(/3 examples of your own/);
    await webkit.shows(/Training/);
  });
});
