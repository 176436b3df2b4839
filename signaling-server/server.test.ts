import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { get, type IncomingMessage, type RequestOptions } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gunzipSync, gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, it } from "vitest";
import { MNIST_DIR } from "./mnist.ts";
import { type RunningServer, startServer } from "./server.ts";

const LABELS = "t10k-labels-idx1-ubyte";
const GZIP = { "accept-encoding": "gzip" };

const clientDir = mkdtempSync(join(tmpdir(), "tabgrad-pages-"));
let server: RunningServer;

beforeAll(async () => {
  for (const page of ["index", "worker", "lab"]) writeFileSync(join(clientDir, `${page}.html`), page);
  writeFileSync(join(clientDir, "app.js"), "script");
  writeFileSync(join(clientDir, "app.js.gz"), gzipSync("script"));
  server = await startServer({ port: 0, host: "127.0.0.1", clientDir });
});

afterAll(async () => {
  await server.close();
  rmSync(clientDir, { recursive: true });
});

async function download(path: string, options: RequestOptions = {}) {
  const [response] = (await once(get(server.localUrl, { path, ...options }), "response")) as [IncomingMessage];
  return { status: response.statusCode, encoding: response.headers["content-encoding"], body: await buffer(response) };
}

it.each([
  ["/", "index"],
  ["/?scheme=drop", "index"],
  ["/join", "worker"],
  ["/join/CDFGH?backend=cpu", "worker"],
  ["/lab", "lab"],
  ["/app.js", "script"],
])("serves %s", async (path, content) => {
  expect(String((await download(path)).body)).toBe(content);
});

it.each(["/missing", "/%", "/data/mnist/other", "/data/mnist/../package.json"])("has no %s", async (path) => {
  expect((await download(path)).status).toBe(404);
});

it("prefers a precompressed file", async () => {
  const { encoding, body } = await download("/app.js", { headers: GZIP });
  expect([encoding, String(gunzipSync(body))]).toEqual(["gzip", "script"]);
});

it("sends the whole file whatever range is asked for", async () => {
  expect(String((await download("/app.js", { headers: { range: "bytes=4-2" } })).body)).toBe("script");
});

it("sends MNIST raw to its own machine", async () => {
  const { encoding, body } = await download(`/data/mnist/${LABELS}`, { headers: GZIP });
  expect(encoding).toBeUndefined();
  expect(body.equals(readFileSync(join(MNIST_DIR, LABELS)))).toBe(true);
});

it("names the cause and the remedy when it cannot listen", async () => {
  const refusal = (pattern: RegExp) => ({ name: "InputError", message: expect.stringMatching(pattern) });
  const start = (port: number, host = "127.0.0.1") => startServer({ port, host, clientDir });
  await expect(start(server.port)).rejects.toMatchObject(refusal(/is in use.*--port/));
  await expect(start(70_000)).rejects.toMatchObject(refusal(/no port 70000.*--port/));
  // A link-local address without a zone can be bound nowhere, and needs no look-up.
  await expect(start(0, "fe80::1")).rejects.toMatchObject(refusal(/fe80::1.*--host/));
});
