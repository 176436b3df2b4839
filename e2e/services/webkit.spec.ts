import { writeFile } from "node:fs/promises";
import { expect } from "@playwright/test";
import { range } from "../../shared/lists.ts";
import { openTabs } from "./room.ts";
import { test } from "./webkit.ts";

test("WebKit coordinates a lesson, keeps its room over a reload, and reads a table", async ({
  programs,
  webkit,
  context,
}) => {
  await webkit.goto((await programs.serve()).url);
  await webkit.shows(/0 connected/);
  await openTabs(context, await webkit.evaluate(`document.querySelector('a[href*="/join/"]').href`), 3);
  await webkit.shows(/3 connected/);
  await webkit.press("Run lesson 3");
  await webkit.shows(/Coded replies took [\d.]+% of the upload/);
  await webkit.press("Back to the lobby");

  await webkit.reload();
  await webkit.shows(/3 connected/);
  const table = test.info().outputPath("pets.csv");
  await writeFile(
    table,
    ["mass,kind", ...range(60).map((row) => `${(row % 7) + 0.5},${row % 7 < 3 ? "cat" : "dog"}`)].join("\n"),
  );
  await webkit.type('//input[starts-with(@aria-label, "Drop a CSV")]', table);
  await webkit.shows(/rows in 2 classes/);
});

test("WebKit shows the lab, with the curve that a Web Worker computes", async ({ programs, webkit }) => {
  await webkit.goto(`${(await programs.serve()).url}/lab?design=bibd:7,3&m=1&missing=2,3`);
  await webkit.shows(/0\.571/);
  const curve = () => webkit.evaluate(`document.querySelector("[aria-busy=false]")?.innerText ?? ""`);
  await expect.poll(curve).toContain("Upper bound");
});
