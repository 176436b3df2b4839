import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { get, type IncomingMessage, type RequestOptions } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, it } from "vitest";
import { MNIST_DIR } from "./mnist.ts";
import { type RunningServer, startServer } from "./server.ts";

const LABELS = "t10k-labels-idx1-ubyte";
const GZIP = { "accept-encoding": "gzip" };

const folder = mkdtempSync(join(tmpdir(), "tabgrad-pages-"));
const clientDir = join(folder, "client");
let server: RunningServer;

beforeAll(async () => {
  mkdirSync(join(clientDir, "assets"), { recursive: true });
  for (const page of ["index", "worker", "lab"])
    writeFileSync(join(clientDir, `${page}.html`), `${page}\n<script src="./assets/page.js"></script>`);
  writeFileSync(join(clientDir, "app.js"), "script");
  for (const file of ["assets/kernels-a1.wasm", ".hidden", "../outside.txt"])
    writeFileSync(join(clientDir, file), file);
  server = await startServer({ port: 0, host: "127.0.0.1", clientDir });
});

afterAll(async () => {
  await server.close();
  rmSync(folder, { recursive: true });
});

async function download(path: string, options: RequestOptions = {}) {
  const [response] = (await once(get(server.localUrl, { path, ...options }), "response")) as [IncomingMessage];
  const { statusCode: status, headers } = response;
  return { status, headers, encoding: headers["content-encoding"], body: await buffer(response) };
}

it.each([
  ["/", "index"],
  ["/?scheme=drop", "index"],
  ["/join", "worker"],
  ["/join/CDFGH?backend=cpu", "worker"],
  ["/lab", "lab"],
  ["/app.js", "script"],
])("serves %s", async (path, content) => {
  expect(String((await download(path)).body).split("\n")[0]).toBe(content);
});

it.each(["/missing", "/%", "/data/mnist/other", "/data/mnist/../package.json"])("has no %s", async (path) => {
  expect((await download(path)).status).toBe(404);
});

it.each([
  "/../outside.txt",
  "/assets/../../outside.txt",
  "/%2e%2e/outside.txt",
  "/..\\outside.txt",
  "/.hidden",
  "/assets/",
  "/app.js%00",
])("serves nothing hidden or outside its folder: %s", async (path) => {
  expect((await download(path)).status).toBe(404);
});

it.each(["POST", "PUT", "DELETE", "OPTIONS", "TRACE"])("refuses %s", async (method) => {
  expect(await download("/", { method })).toMatchObject({ status: 405, headers: { allow: "GET, HEAD" } });
});

it("answers HEAD, and says that it is healthy", async () => {
  expect(await download("/app.js", { method: "HEAD" })).toMatchObject({ headers: { "content-length": "6" } });
  expect(await download("/health")).toMatchObject({ status: 200, body: Buffer.from("ok\n") });
});

it.each(["/", "/app.js", "/missing"])("allows no inline or foreign script on %s", async (path) => {
  const { headers } = await download(path);
  expect(headers["content-security-policy"]).toContain("default-src 'none'; script-src 'self' 'wasm-unsafe-eval';");
  expect(headers["x-content-type-options"]).toBe("nosniff");
});

it("lets hashed files be kept, and has pages checked each time", async () => {
  expect((await download("/assets/kernels-a1.wasm")).headers).toMatchObject({
    "cache-control": expect.stringContaining("immutable"),
    "content-type": "application/wasm",
  });
  const { headers } = await download("/");
  expect(headers["cache-control"]).toBe("no-cache");
  expect((await download("/", { headers: { "if-none-match": headers.etag } })).status).toBe(304);
});

it.each([
  ["gzip, deflate", "gzip"],
  ["gzip, deflate, br, zstd", "br"],
  ["br;q=0.5, GZIP", "gzip"],
  ["br; q=0, *", "gzip"],
  ["gzip;q=0.0", undefined],
  ["gzip;q=0.1, identity", undefined],
  ["deflate", undefined],
  ["", undefined],
])("answers a client on its own machine that accepts %j with %s", async (accepted, expected) => {
  const path = "/assets/kernels-a1.wasm";
  const { encoding, body, headers } = await download(path, { headers: { "accept-encoding": accepted } });
  expect(encoding).toBe(expected);
  const plain = encoding === "br" ? brotliDecompressSync(body) : encoding ? gunzipSync(body) : body;
  expect(`/${String(plain)}`).toBe(path);
  expect(headers.vary).toBe("User-Agent, Accept-Encoding");
});

it("tags a file by its content and its encoding", async () => {
  const file = join(clientDir, "tagged.js");
  const statusFor = async (tags: string, headers = GZIP) =>
    (await download("/tagged.js", { headers: { ...headers, "if-none-match": tags } })).status;
  writeFileSync(file, "one");
  const etag = String((await download("/tagged.js", { headers: GZIP })).headers.etag);
  writeFileSync(file, "one");
  expect(await statusFor(`"other", W/${etag}`)).toBe(304);
  expect(await statusFor(etag, { "accept-encoding": "br" })).toBe(200);
  writeFileSync(file, "another");
  expect(await statusFor(etag)).toBe(200);
});

it.each(["/join", "/join/", "/join/CDFGHJ", "/join/CDFGHJ/", "/lab", "/lab/"])(
  "links %s to the site's one copy of a script, under any prefix",
  async (path) => {
    const [, link] = /src="(.*?)"/.exec(String((await download(path)).body)) ?? [];
    expect(new URL(link, `http://localhost/prefix${path}`).pathname).toBe("/prefix/assets/page.js");
  },
);

it("sees a rebuild", async () => {
  for (const script of ["old", "rebuilt"]) {
    writeFileSync(join(clientDir, "changing.js"), script);
    const { encoding, body } = await download("/changing.js", { headers: GZIP });
    expect([encoding, String(gunzipSync(body))]).toEqual(["gzip", script]);
  }
});

it("sends the whole file whatever range is asked for", async () => {
  expect(String((await download("/app.js", { headers: { range: "bytes=4-2" } })).body)).toBe("script");
});

it("sends MNIST raw to its own machine", async () => {
  const { encoding, body } = await download(`/data/mnist/${LABELS}`, { headers: GZIP });
  expect(encoding).toBeUndefined();
  expect(body.equals(readFileSync(join(MNIST_DIR, LABELS)))).toBe(true);
});

it("compresses MNIST for other devices", async () => {
  const { body } = await download(`/data/mnist/${LABELS}`, { headers: { ...GZIP, "x-forwarded-for": "192.0.2.1" } });
  expect(gunzipSync(body).equals(readFileSync(join(MNIST_DIR, LABELS)))).toBe(true);
});

it("names the cause and the remedy when it cannot listen", async () => {
  const refusal = (pattern: RegExp) => ({ name: "InputError", message: expect.stringMatching(pattern) });
  const start = (port: number, host = "127.0.0.1") => startServer({ port, host, clientDir });
  await expect(start(server.port)).rejects.toMatchObject(refusal(/is in use.*--port/));
  await expect(start(70_000)).rejects.toMatchObject(refusal(/no port 70000.*--port/));
  // A link-local address without a zone can be bound nowhere, and needs no look-up.
  await expect(start(0, "fe80::1")).rejects.toMatchObject(refusal(/fe80::1.*--host/));
});

it("refuses a --redis that is no Redis, without repeating its password", async () => {
  const urls = ["localhost", "http://:sesame@127.0.0.1", "redis://:sesame%@127.0.0.1", "redis://:1/sesame@127.0.0.1"];
  for (const redis of [...urls, `redis://:sesame@127.0.0.1:${server.port}`]) {
    const error = await startServer({ port: 0, host: "127.0.0.1", clientDir, redis }).catch((error) => error);
    expect(error).toMatchObject({ name: "InputError", message: expect.stringContaining("--redis") });
    expect(error.message).not.toContain("sesame");
  }
});
