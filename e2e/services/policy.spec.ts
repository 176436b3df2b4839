import { expect } from "@playwright/test";
import { CoordinatorPage } from "../support/coordinator-page.ts";
import { test } from "./programs.ts";

test("the pages work within their security policy, which stops an inline script", async ({
  programs,
  page,
  context,
}) => {
  const refused: string[] = [];
  await context.exposeFunction("tellRefused", (what: string) => refused.push(what));
  await context.addInitScript(() =>
    addEventListener("securitypolicyviolation", ({ effectiveDirective, blockedURI }) =>
      window["tellRefused"](`${effectiveDirective} ${blockedURI}`),
    ),
  );
  const { url } = await programs.serve();
  await page.goto(`${url}/?scheme=wait-all&model=linear&backend=wasm&rounds=10`);
  const coordinator = new CoordinatorPage(page);
  await coordinator.openWorkers(2);
  await coordinator.play();
  const downloading = page.waitForEvent("download");
  await coordinator.button("Download the model").click();
  expect(await (await downloading).failure()).toBeNull();
  await page.goto(`${url}/lab`);
  await expect(page.locator("canvas").first()).toBeVisible();

  await page.evaluate(() => document.body.append(Object.assign(document.createElement("script"), { text: "0" })));
  await expect.poll(() => refused).toContain("script-src-elem inline");
  expect(refused).toHaveLength(1);
});
