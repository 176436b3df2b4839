import { readFile } from "node:fs/promises";
import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import sirv from "sirv";
import { MNIST_DIR, MNIST_FILES } from "./mnist.ts";

const JOIN_PATH = /^\/join(\/[^/]*)?\/?$/;
const MNIST_PATH = "/data/mnist/";
/** Higher levels take several times as long on MNIST, to save a few percent. */
const GZIP_LEVEL = 3;

/** Serves the built client and MNIST, and nothing else. */
export function serveFiles(clientDir: string): RequestListener {
  // `dev` looks files up on each request, so a rebuild under a running server neither breaks it nor goes unseen.
  const client = sirv(clientDir, { dev: true, etag: true, gzip: true, brotli: true, extensions: ["html"] });
  const rawMnist = sirv(MNIST_DIR, { dev: true, etag: true });
  const zippedMnist = new Map<string, Promise<Buffer>>();

  async function sendZipped(name: string, response: ServerResponse): Promise<void> {
    const zipping = zippedMnist.get(name) ?? zip(join(MNIST_DIR, name));
    zippedMnist.set(name, zipping);
    const body = await zipping;
    response.writeHead(200, { "Content-Encoding": "gzip", "Content-Length": body.length }).end(body);
  }

  return (request, response) => {
    const [path] = (request.url ?? "/").split("?");
    // Nothing here is read in parts, and sirv throws on a range that ends before it starts.
    delete request.headers.range;
    const mnistFile = MNIST_FILES.find((name) => path === MNIST_PATH + name);
    if (!mnistFile) {
      if (JOIN_PATH.test(path)) request.url = "/worker";
      return client(request, response, () => fail(response, 404, "There is no such page. Check the address."));
    }
    response.setHeader("Content-Type", "application/octet-stream").setHeader("Vary", "Accept-Encoding");
    if (gainsFromGzip(request)) {
      sendZipped(mnistFile, response).catch(() => fail(response, 500, "MNIST cannot be read. Install tabgrad again."));
    } else {
      request.url = `/${mnistFile}`;
      rawMnist(request, response);
    }
  };
}

async function zip(path: string): Promise<Buffer> {
  return promisify(gzip)(await readFile(path), { level: GZIP_LEVEL });
}

/** On the server's own machine, copying is faster than compressing. */
function gainsFromGzip({ socket, headers }: IncomingMessage): boolean {
  return socket.remoteAddress !== socket.localAddress && /\bgzip\b/.test(headers["accept-encoding"] ?? "");
}

function fail(response: ServerResponse, status: number, message: string): void {
  response.writeHead(status, { "Content-Type": "text/plain;charset=utf-8" }).end(`${message}\n`);
}
