import { readFile, writeFile } from "node:fs/promises";
import { expect } from "@playwright/test";
import { freePort, LOOPBACK, test } from "./programs.ts";
import { openRoom } from "./room.ts";

const MANUAL = new URL("../../docs/hosting.md", import.meta.url);
const TEMPORARY_PATHS = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];

/** Built around the manual's own lines, so that they are known to work. */
async function nginxConfig(port: number, upstream: string): Promise<string> {
  const [, location] = /```nginx\n(.*?)```/s.exec(await readFile(MANUAL, "utf8"));
  return `
    daemon off; master_process off; pid nginx.pid; events {}
    http {
      access_log off;
      ${TEMPORARY_PATHS.map((name) => `${name}_temp_path .;`).join(" ")}
      server { listen ${LOOPBACK}:${port}; ${location.replace("http://127.0.0.1:8080", upstream)} }
    }`;
}

test("behind nginx, the join link and all traffic use the proxy's origin", async ({ programs, page, context }) => {
  const server = await programs.serve("--trust-proxy");
  const port = await freePort();
  const config = test.info().outputPath("nginx.conf");
  await writeFile(config, await nginxConfig(port, server.url));
  await programs.start("nginx", ["-p", test.info().outputPath(), "-c", config, "-e", "stderr"], port);
  const origin = `http://${LOOPBACK}:${port}`;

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
  expect(wasm.headers()["content-encoding"]).toBe("gzip");
  expect((await fetch(`${origin}/health`)).status).toBe(200);
});
