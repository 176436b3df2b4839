import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { zipSync } from "fflate";
import { jpg, png } from "../shared/data/testing/pictures.ts";
import { clientDir } from "../training/client-dir.ts";
import { CoordinatorPage, upload } from "./support/coordinator-page.ts";
import { expect, test } from "./support/fixtures.ts";
import { actAsOldBrowser } from "./support/old-browser.ts";

test("a phone without the features that came after iOS 15 and Chrome 90 trains, draws and brings files", async ({
  page,
  browser,
}) => {
  const coordinator = new CoordinatorPage(page);
  await page.goto("/?model=linear&rounds=30");
  await coordinator.openWorkers(2);

  const old = await browser.newContext();
  await actAsOldBrowser(old);
  const [errors, fetched] = [[], []];
  old.on("weberror", (error) => errors.push(error.error().message));
  old.on("request", (request) => fetched.push(request.url()));
  const phone = await old.newPage();
  await phone.goto(`${await coordinator.joinUrl()}?name=Veteran`);
  await expect(page.getByRole("listitem").filter({ hasText: "Veteran" })).toContainText("wasm");
  for (const scope of [phone, ...phone.workers()]) expect(await scope.evaluate("typeof Iterator")).toBe("undefined");
  expect(fetched.filter((url) => url.endsWith(".wasm"))).toEqual([expect.not.stringContaining("simd")]);

  await coordinator.play();
  await expect(phone.getByLabel("Gradients")).toHaveText(/^[1-9]/);
  for (const key of ["Space", "ArrowDown", "ArrowDown", "ArrowDown"]) await phone.getByRole("application").press(key);
  await expect(phone.getByText(/The model reads \d/)).toBeVisible();

  await coordinator.button("Back to the lobby").click();
  await coordinator.button("Run lesson 4").click();
  const stroke = (x) => Array(3).fill(Math.abs(x - 20) < 3 ? 255 : 0);
  const zip = zipSync({ "1/a.png": png(40, 40, stroke), "1/b.jpg": jpg(40, 60, stroke) });
  await phone.getByLabel(/^Add images/).setInputFiles(upload("ones.zip", zip));
  await expect(phone.getByText("2 examples of your own")).toBeVisible();

  const [twin] = await Promise.all([old.waitForEvent("page"), phone.evaluate(() => void open(location.href))]);
  await expect(phone.getByText("This device has moved to another tab.")).toBeVisible();
  await expect(twin.getByText("2 examples of your own")).toBeVisible();
  expect(errors).toEqual([]);
  await old.close();
});

test("no script has a lookbehind, which the build cannot rewrite for Safari before 16.4", async () => {
  const assets = join(clientDir(), "assets");
  const scripts = (await readdir(assets)).filter((name) => name.endsWith(".js"));
  expect(scripts).not.toEqual([]);
  for (const name of scripts)
    expect(/\(\?<[=!].{0,40}/.exec(await readFile(join(assets, name), "utf8")), name).toBeNull();
});
