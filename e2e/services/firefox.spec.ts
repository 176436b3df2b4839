import { expect } from "@playwright/test";
import { test } from "./firefox.ts";
import { openTabs } from "./room.ts";

test("Firefox coordinates a lesson over direct links, within the security policy", async ({
  programs,
  firefox,
  context,
}) => {
  const text = () => firefox.evaluate(() => document.body.innerText);
  await firefox.evaluateOnNewDocument(() => {
    const refused = (window["refused"] = []);
    addEventListener("securitypolicyviolation", ({ blockedURI }) => refused.push(blockedURI));
  });
  await firefox.goto((await programs.serve()).url);
  const link = await firefox.waitForSelector('a[href*="/join/"]');
  await openTabs(context, await link.evaluate(({ href }) => href), 3);
  await expect.poll(text).toContain("3 connected");
  expect(await text()).not.toContain("relayed");

  await firefox.locator("button::-p-text(Run lesson 3)").click();
  await expect.poll(text).toMatch(/Coded replies took [\d.]+% of the upload/);
  expect(await firefox.evaluate(() => window["refused"])).toEqual([]);
});
