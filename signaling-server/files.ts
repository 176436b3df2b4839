import { createReadStream } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";
import { extname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { lookup } from "mrmime";
import { MNIST_DIR, MNIST_FILES } from "./mnist.ts";

const JOIN_PATH = /^\/join(\/[^/]*)?\/?$/;
const MNIST_PATH = "/data/mnist/";
/** No part starts with a dot and nothing is decoded, so a path can neither climb nor name a hidden file. */
const PLAIN_PATH = /^(\/[\w-][\w.-]*)+$/;
/** The build puts a hash of their content in the names of these files. */
const HASHED_PATH = "/assets/";
const KEEP_FOR_A_YEAR = "public, max-age=31536000, immutable";
/** Higher levels take several times as long on MNIST, to save a few percent. */
const GZIP_LEVEL = 3;

/** Resolves to false, having sent nothing, if the path names no file of ours. */
export type SendFile = (path: string, request: IncomingMessage, response: ServerResponse) => Promise<boolean>;

/** Serves the built client and MNIST. Files are looked up on each request, so a rebuild does not go unseen. */
export function serveFiles(clientDir: string): SendFile {
  const zipped = new Map<string, { etag: string; body: Promise<Buffer> }>();

  /** A room full of phones that ask at once share one compression. */
  function zipOnce(file: string, etag: string): Promise<Buffer> {
    const known = zipped.get(file);
    if (known?.etag === etag) return known.body;
    const body = readFile(file).then((bytes) => promisify(gzip)(bytes, { level: GZIP_LEVEL }));
    zipped.set(file, { etag, body });
    body.catch(() => zipped.delete(file));
    return body;
  }

  return async (path, request, response) => {
    const file = locate(path, clientDir);
    if (!file) return false;
    const stats = await stat(file).catch(() => undefined);
    if (!stats?.isFile()) return false;

    const etag = `W/"${stats.size}-${stats.mtimeMs}"`;
    const caching = {
      "Cache-Control": path.startsWith(HASHED_PATH) ? KEEP_FOR_A_YEAR : "no-cache",
      ETag: etag,
      Vary: "Accept-Encoding",
    };
    const headers = { ...caching, "Content-Type": typeOf(file) };
    if (request.headers["if-none-match"] === etag) {
      response.writeHead(304, caching).end();
    } else if (gainsFromGzip(request)) {
      const body = await zipOnce(file, etag);
      response.writeHead(200, { ...headers, "Content-Encoding": "gzip", "Content-Length": body.length }).end(body);
    } else {
      response.writeHead(200, { ...headers, "Content-Length": stats.size });
      if (request.method === "HEAD") response.end();
      else await pipeline(createReadStream(file), response);
    }
    return true;
  };
}

function locate(path: string, clientDir: string): string | undefined {
  const mnistFile = MNIST_FILES.find((name) => path === MNIST_PATH + name);
  if (mnistFile) return join(MNIST_DIR, mnistFile);
  if (path.startsWith(`/join${HASHED_PATH}`)) return locate(path.slice("/join".length), clientDir);
  if (path === "/") return join(clientDir, "index.html");
  if (JOIN_PATH.test(path)) return join(clientDir, "worker.html");
  const bare = path.replace(/\/$/, "");
  if (!PLAIN_PATH.test(bare)) return undefined;
  return join(clientDir, extname(bare) ? bare : `${bare}.html`);
}

function typeOf(file: string): string {
  const type = lookup(extname(file)) ?? "application/octet-stream";
  return type.startsWith("text/") ? `${type};charset=utf-8` : type;
}

/** On the server's own machine, copying is faster than compressing. A proxy there asks for other devices, though. */
function gainsFromGzip({ socket, headers }: IncomingMessage): boolean {
  const fromAfar = socket.remoteAddress !== socket.localAddress || "x-forwarded-for" in headers;
  return fromAfar && /\bgzip\b(?!;\s*q=0(\.0*)?\s*(,|$))/.test(headers["accept-encoding"] ?? "");
}
