import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { io } from "socket.io-client";
import { afterAll, beforeAll, expect, it } from "vitest";
import manifest from "../package.json" with { type: "json" };
import { SIGNALING_VERSION as version } from "../shared/wire/signaling.ts";
import { readJson, VERSION_1 } from "./testing/released.ts";

const MAIN = join(import.meta.dirname, "..", manifest.bin.tabgrad);
/** The server only hands these to its clients. Nothing here calls them. */
const ICE = "--ice stun:127.0.0.1:3478 --ice turn:user:password@127.0.0.1:3478";

let server, printed;
beforeAll(async () => {
  const args = `--port 0 --host 127.0.0.1 --trust-proxy --json ${ICE}`.split(" ");
  server = spawn(process.execPath, [MAIN, ...args]);
  printed = JSON.parse(String(await once(server.stdout, "data")));
});
afterAll(() => void server.kill());

it("serves without being told to, and prints its addresses as the first release did", () => {
  expect(printed).toMatchObject({ port: expect.any(Number), localUrl: expect.any(String), lanUrls: [] });
});

it.each(readJson(VERSION_1, "routes.json"))("answers $method $path as it did", async ({ method, path, ...answer }) => {
  const response = await fetch(new URL(path, printed.localUrl), { method });
  await response.arrayBuffer();
  expect({ status: response.status, type: response.headers.get("content-type") }).toEqual(answer);
});

it("gives a room's secret the code and the id that it had, so that stored links and identities hold", async () => {
  const { secret, code, roomId, iceServers } = readJson(VERSION_1, "signaling.json");
  const [host, guest] = [0, 1].map(() => io(printed.localUrl, { forceNew: true }));
  try {
    const hosted = await host.emitWithAck("host", { version, secret, term: "term" });
    expect(hosted).toMatchObject({ ok: true, code, iceServers });
    const joined = await guest.emitWithAck("join", { version, secret: "guest", code, roomId });
    expect(joined).toMatchObject({ ok: true, roomId, term: "term" });
  } finally {
    for (const socket of [host, guest]) socket.close();
  }
});
