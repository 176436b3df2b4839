import { gzipSync } from "node:zlib";
import { sum } from "../shared/lists.ts";
import { CoordinatorPage } from "./support/coordinator-page.ts";
import { expect, test } from "./support/fixtures.ts";

/** Room for the WebGL backend, which a device with a GPU also loads. `npm run bench -- room` counts whole packets. */
const MOST_GZIPPED_BYTES = 600_000;

test("to join and show its speed, a phone loads little, and no file reader", async ({ page, browser }) => {
  await page.goto("/");
  const phone = await browser.newContext();
  const urls = new Set<string>();
  phone.on("request", (request) => urls.add(request.url()));
  await (await phone.newPage()).goto(await new CoordinatorPage(page).joinUrl());
  await expect(page.getByRole("listitem").filter({ hasText: /(wasm|webgl) · [\d.]+ ms/ })).toBeVisible();
  await phone.close();

  const files = [...urls].filter((url) => url.includes("/assets/"));
  expect(files.filter((url) => url.endsWith(".wasm"))).toHaveLength(1);
  expect(files.filter((url) => /\/(reader-thread|model-thread|png|jpeg|chart)-/.test(url))).toEqual([]);
  const sizes = await Promise.all(files.map(async (url) => gzipSync(await (await fetch(url)).arrayBuffer()).length));
  expect(sum(sizes)).toBeLessThan(MOST_GZIPPED_BYTES);
});
