import { expect, test } from "./support/fixtures.ts";

test("trains through the page, with a worker on the LAN address, and contacts no other host", async ({
  page,
  context,
}) => {
  const hosts = new Set();
  context.on("request", (request) => hosts.add(new URL(request.url()).host));
  await context.addInitScript(() => {
    const servers = (window["iceServers"] = []);
    window.RTCPeerConnection = new Proxy(RTCPeerConnection, {
      construct: (Real, [config]) => (servers.push(...(config?.iceServers ?? [])), new Real(config)),
    });
  });
  await page.goto("/");
  await page.getByRole("button", { name: "Open a worker tab" }).click();
  await page.getByRole("button", { name: "Open a worker tab" }).click();
  const joinUrl = await page.getByRole("link", { name: /\/join\// }).getAttribute("href");
  const phone = await context.newPage();
  await phone.goto(joinUrl);
  expect(await phone.evaluate(() => isSecureContext)).toBe(new URL(joinUrl).hostname === "localhost");
  await expect(page.getByText("3 connected")).toBeVisible();

  await page.getByLabel("scheme").selectOption("diagonal");
  await page.getByLabel("rounds").fill("60");
  await page.getByRole("button", { name: "Start" }).click();
  await expect(page.getByRole("status")).toHaveText(/Finished/);
  await page.screenshot({ path: test.info().outputPath("page.png"), fullPage: true });
  expect(parseFloat(await page.getByLabel("Accuracy", { exact: true }).textContent())).toBeGreaterThan(80);

  expect(hosts).toEqual(new Set([page.url(), joinUrl].map((url) => new URL(url).host)));
  for (const tab of context.pages()) expect(await tab.evaluate(() => window["iceServers"])).toEqual([]);
});

test("an unknown room says so", async ({ page }) => {
  await page.goto("/join/ZZZZZZ");
  await expect(page.getByRole("alert")).toHaveText(/no room/i);
});
