import { syncBuiltinESMExports } from "node:module";
import os from "node:os";
import { expect } from "@playwright/test";
import { CoordinatorPage } from "./support/coordinator-page.ts";
import { test } from "./support/fixtures.ts";

const { networkInterfaces } = os;

/** The server runs in this process, and so sees these as its machine's addresses. Nothing connects to them. */
function moveTo(...addresses: string[]): void {
  const wlan0 = addresses.map((address) => ({ address, family: "IPv4", internal: false }));
  os.networkInterfaces = () => ({ wlan0 }) as never;
  syncBuiltinESMExports();
}

test.afterEach(() => {
  os.networkInterfaces = networkInterfaces;
  syncBuiltinESMExports();
});

test("the join link follows the network and keeps a pick, and an empty lobby says what to check", async ({
  page,
  server,
}) => {
  const coordinator = new CoordinatorPage(page);
  const shownHost = async () => new URL(await coordinator.joinUrl()).hostname;
  await page.clock.install();
  moveTo();
  await page.goto(server.localUrl);
  await expect(page.getByText("This link works only on this computer")).toBeVisible();

  moveTo("192.0.2.1", "192.0.2.2");
  await expect.poll(shownHost).toBe("192.0.2.1");
  const modules = page.getByRole("img", { name: "QR code" }).locator("path");
  const before = await modules.getAttribute("d");
  await page.getByLabel("Network address").selectOption("192.0.2.2");
  await expect(modules).not.toHaveAttribute("d", before);
  await page.reload();
  expect(await shownHost()).toBe("192.0.2.2");

  const advice = page.getByText(`firewall lets connections in on port ${server.port}`);
  await expect(advice).toBeHidden();
  await expect(async () => {
    await page.clock.fastForward(10_000);
    expect(await advice.isVisible()).toBe(true);
  }).toPass();
  await coordinator.openWorkers(1);
  await expect(advice).toBeHidden();
});
