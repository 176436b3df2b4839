import { createHash } from "node:crypto";
import { createReadStream, type Stats } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";
import { extname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { lookup } from "mrmime";
import { chooseEncoding, compress, type Encoding } from "./compression.ts";
import { MNIST_DIR, MNIST_FILES } from "./mnist.ts";
import type { PublishedModel } from "./mobilenet.ts";

const JOIN_PATH = /^\/join(\/[^/]*)?\/?$/;
const MNIST_PATH = "/data/mnist/";
const MOBILENET_PATH = "/data/mobilenet/";
/** No part starts with a dot and nothing is decoded, so a path can neither climb nor name a hidden file. */
const PLAIN_PATH = /^(\/[\w-][\w.-]*)+$/;
/** The build puts a hash of their content in the names of these files. */
const HASHED_PATH = "/assets/";
const KEEP_FOR_A_YEAR = "public, max-age=31536000, immutable";
const RELATIVE_LINK = /(?<= (?:src|href)=")\.\//g;
const ETAG_LENGTH = 22;

/** Resolves to false, having sent nothing, if the path names no file of ours. */
export type SendFile = (path: string, request: IncomingMessage, response: ServerResponse) => Promise<boolean>;

/** One of the forms in which a file is sent. */
interface Variant {
  readonly file: string;
  readonly encoding?: Encoding;
  /** For a page, how many folders below the site's root its address lies. */
  readonly depth: number;
}

interface Content {
  readonly etag: string;
  /** Without one, the file is sent straight from the disk. */
  readonly body?: Buffer;
}

/** Serves the built client, MNIST and, from its cache, MobileNet. Files are looked up on each request, so a rebuild does not go unseen. */
export function serveFiles(clientDir: string, mobileNet: PublishedModel): SendFile {
  const prepared = new Map<string, { stamp: string; content: Promise<Content> }>();

  /** A room full of phones that ask at once share one compression. */
  function prepareOnce(variant: Variant, stamp: string): Promise<Content> {
    const key = JSON.stringify(variant);
    const known = prepared.get(key);
    if (known?.stamp === stamp) return known.content;
    const content = prepare(variant);
    prepared.set(key, { stamp, content });
    content.catch(() => prepared.delete(key));
    return content;
  }

  return async (path, request, response) => {
    const file = mobileNetFile(path, mobileNet) ?? locate(path, clientDir);
    if (!file) return false;
    const stats = await stat(file).catch(() => undefined);
    if (!stats?.isFile()) return false;

    // Copying MNIST's 55 MB within one machine is faster than compressing them.
    const isMnist = path.startsWith(MNIST_PATH);
    const encoding = isMnist && isFromHere(request) ? undefined : chooseEncoding(request.headers["accept-encoding"]);
    const depth = extname(file) === ".html" ? path.split("/").length - 2 : 0;
    const { etag, body }: Content =
      isMnist && !encoding
        ? { etag: `"${stampOf(stats)}"` }
        : await prepareOnce({ file, encoding, depth }, stampOf(stats));

    response.setHeader("Cache-Control", path.startsWith(HASHED_PATH) ? KEEP_FOR_A_YEAR : "no-cache");
    response.setHeader("ETag", etag);
    response.setHeader("Vary", [response.getHeader("Vary") ?? [], "Accept-Encoding"].flat().join(", "));
    if (isCached(request, etag)) {
      response.writeHead(304).end();
      return true;
    }
    if (encoding) response.setHeader("Content-Encoding", encoding);
    response.writeHead(200, { "Content-Type": typeOf(file), "Content-Length": body?.length ?? stats.size });
    if (body || request.method === "HEAD") response.end(body);
    else await pipeline(createReadStream(file), response);
    return true;
  };
}

export function mobileNetFile(path: string, { sums, cache }: PublishedModel): string | undefined {
  const name = Object.keys(sums).find((one) => path === MOBILENET_PATH + one);
  return name && join(cache, name);
}

function locate(path: string, clientDir: string): string | undefined {
  const mnistFile = MNIST_FILES.find((name) => path === MNIST_PATH + name);
  if (mnistFile) return join(MNIST_DIR, mnistFile);
  if (path === "/") return join(clientDir, "index.html");
  if (JOIN_PATH.test(path)) return join(clientDir, "worker.html");
  const bare = path.replace(/\/$/, "");
  if (!PLAIN_PATH.test(bare)) return undefined;
  return join(clientDir, extname(bare) ? bare : `${bare}.html`);
}

/**
 * A page's links are relative, since a proxy may add a prefix that the server never sees. Here they are made to climb
 * to the site's root, so that a file has one address, and one place in a cache, whichever page asks for it.
 */
async function prepare({ file, encoding, depth }: Variant): Promise<Content> {
  const stored = await readFile(file);
  const plain = depth > 0 ? Buffer.from(String(stored).replace(RELATIVE_LINK, "../".repeat(depth))) : stored;
  const body = encoding ? await compress(plain, encoding) : plain;
  return { body, etag: `"${createHash("sha256").update(body).digest("base64url").slice(0, ETAG_LENGTH)}"` };
}

function stampOf({ size, ctimeMs }: Stats): string {
  return `${size}-${ctimeMs}`;
}

function typeOf(file: string): string {
  const type = lookup(extname(file)) ?? "application/octet-stream";
  return type.startsWith("text/") ? `${type};charset=utf-8` : type;
}

/** A cache may list several tags, and a proxy may have marked ours as weak. */
function isCached({ headers }: IncomingMessage, etag: string): boolean {
  const tags = headers["if-none-match"]?.split(",") ?? [];
  return tags.some((tag) => ["*", etag, `W/${etag}`].includes(tag.trim()));
}

/** A proxy on the server's own machine asks for other devices. */
export function isFromHere({ socket, headers }: IncomingMessage): boolean {
  return socket.remoteAddress === socket.localAddress && !("x-forwarded-for" in headers);
}
