import { readFile, writeFile } from "node:fs/promises";
import { expect } from "@playwright/test";
import { CoordinatorPage } from "../support/coordinator-page.ts";
import { nodeWorker } from "../support/node-worker.ts";
import { freePort, LOOPBACK, test } from "./programs.ts";
import { openRoom } from "./room.ts";

const MANUAL = new URL("../../docs/hosting.md", import.meta.url);
const TEMPORARY_PATHS = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];

/** Built around the manual's own lines, so that they are known to work. */
async function nginxConfig(port: number, upstream: string, prefix: string): Promise<string> {
  const [, location] = /```nginx\n(.*?)```/s.exec(await readFile(MANUAL, "utf8"));
  return `
    daemon off; master_process off; pid nginx.pid; events {}
    http {
      access_log off;
      ${TEMPORARY_PATHS.map((name) => `${name}_temp_path .;`).join(" ")}
      server { listen ${LOOPBACK}:${port}; ${location.replace("http://127.0.0.1:8080", upstream).replace("/tabgrad/", `${prefix}/`)} }
    }`;
}

/** Resolves to the site's address. nginx answers 404 to anything outside the prefix. */
async function serveBehindNginx(programs, prefix: string): Promise<string> {
  const server = await programs.serve("--host", LOOPBACK, "--trust-proxy");
  const port = await freePort();
  const config = test.info().outputPath("nginx.conf");
  await writeFile(config, await nginxConfig(port, server.url, prefix));
  await programs.start("nginx", ["-p", test.info().outputPath(), "-c", config, "-e", "stderr"], port);
  return `http://${LOOPBACK}:${port}${prefix}`;
}

test("behind nginx, the join link and all traffic use the proxy's origin", async ({ programs, page, context }) => {
  const origin = await serveBehindNginx(programs, "");
  const responses = [];
  context.on("response", (response) => responses.push(response));
  let webSocketFrames = 0;
  page.on("websocket", (socket) => socket.on("framereceived", () => webSocketFrames++));
  const room = await openRoom(page, origin);
  expect(room.joinUrl).toBe(`${origin}/join/${room.code}`);
  await room.openWorkers();
  await room.expectTrainingOver("webrtc");

  expect(webSocketFrames).toBeGreaterThan(0);
  expect(new Set(responses.map((response) => new URL(response.url()).origin))).toEqual(new Set([origin]));
  const wasm = responses.find((response) => response.url().endsWith(".wasm"));
  expect(wasm.headers()["content-encoding"]).toBe("br");
  expect((await fetch(`${origin}/health`)).status).toBe(200);
});

test("under a path prefix, every page, link and worker stays within it", async ({ programs, page, context }) => {
  const site = await serveBehindNginx(programs, "/class/join");
  const requested: string[] = [];
  const failed: string[] = [];
  context.on("request", (request) => requested.push(request.url()));
  context.on("response", (response) => response.status() >= 400 && failed.push(response.url()));
  const opened = async (click: Promise<void>) => (await Promise.all([context.waitForEvent("page"), click]))[0];

  await page.goto(`${site}?scheme=wait-all&model=linear&backend=wasm&rounds=5`);
  const coordinator = new CoordinatorPage(page);
  const joinUrl = await coordinator.joinUrl();
  const code = joinUrl.split("/").at(-1);
  expect(joinUrl).toBe(`${site}/join/${code}`);
  await expect(page.getByRole("definition")).toHaveText([`${site.replace("http://", "")}/join`, code]);

  await expect(await opened(coordinator.button("Open a worker tab").click())).toHaveURL(joinUrl);
  const [slashed, typing] = [await context.newPage(), await context.newPage()];
  await slashed.goto(`${joinUrl}/`);
  await typing.goto(`${site}/join`);
  await typing.getByLabel("Room code").fill(code);
  await typing.keyboard.press("Enter");
  for (const tab of [slashed, typing]) await expect(tab).toHaveURL(joinUrl);
  const node = nodeWorker(joinUrl, []);
  try {
    await coordinator.connected(4);
    await coordinator.play();
  } finally {
    await node.end("SIGKILL");
  }

  await coordinator.button("Back to the lobby").click();
  const lab = await opened(page.getByRole("link", { name: "lab" }).click());
  await expect(lab.locator("canvas").first()).toBeVisible();
  await expect(lab.getByRole("link", { name: "Train on real devices" })).toHaveJSProperty("href", `${site}/`);

  expect(failed).toEqual([]);
  expect(requested).toContain(`${site}/data/mnist/train-images-idx3-ubyte`);
  const files = requested.filter((url) => url.includes("/assets/"));
  expect(new Set(files.map((url) => url.split("/assets/")[0]))).toEqual(new Set([site]));
});
