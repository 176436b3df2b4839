import { execSync } from "node:child_process";
import puppeteer from "puppeteer-core";
import { test } from "./programs.ts";
import { openRoom } from "./room.ts";

test("a Firefox worker trains with a Chromium coordinator", async ({ programs, page }) => {
  const executablePath = process.env.FIREFOX_PATH ?? String(execSync("command -v firefox-esr")).trim();
  const firefox = await puppeteer.launch({ browser: "firefox", executablePath });
  try {
    const room = await openRoom(page, (await programs.serve()).url);
    await (await firefox.newPage()).goto(room.joinUrl);
    await room.openWorkers(1);
    await room.expectTrainingOver("webrtc");
  } finally {
    await firefox.close();
  }
});
