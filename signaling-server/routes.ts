import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { messageOf } from "../shared/input-error.ts";
import { contentPolicy } from "./content-policy.ts";
import { isFromHere, mobileNetFile, serveFiles } from "./files.ts";
import { fetchMobileNet, type PublishedModel } from "./mobilenet.ts";

const HEALTH_PATH = "/health";
const METHODS = ["GET", "HEAD"];

const SECURITY_HEADERS = new Map([
  ["Cross-Origin-Resource-Policy", "same-origin"],
  // A worker's address holds its room's code.
  ["Referrer-Policy", "no-referrer"],
  ["X-Content-Type-Options", "nosniff"],
]);

/** For whoever is not at the server, to whom its folders mean nothing. */
const NO_MOBILENET = "The server could not download MobileNet. Its terminal says which files to put where.";

interface RouteOptions {
  readonly clientDir: string;
  readonly mobileNet: PublishedModel;
  readonly behindProxy: boolean;
  /** Says what is wrong with the server, if anything. */
  readonly trouble: () => string | undefined;
  readonly warn: (message: string) => void;
}

/** Answers every request but socket.io's. */
export function route({ clientDir, mobileNet, behindProxy, trouble, warn }: RouteOptions): RequestListener {
  const sendFile = serveFiles(clientDir, mobileNet);
  let caching: Promise<string | undefined> | undefined;

  /** Resolves to why it failed, if it did. A room full of phones that ask at once share one download. */
  function cacheMobileNet(): Promise<string | undefined> {
    return (caching ??= fetchMobileNet(mobileNet, warn).then(
      () => undefined,
      (error: unknown) => {
        caching = undefined;
        warn(messageOf(error));
        return messageOf(error);
      },
    ));
  }

  async function send(path: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const problem = mobileNetFile(path, mobileNet) && (await cacheMobileNet());
    if (problem) return say(response, 503, isFromHere(request) ? problem : NO_MOBILENET);
    if (!(await sendFile(path, request, response))) say(response, 404, "There is no such page. Check the address.");
  }

  return (request, response) => {
    const [path] = (request.url ?? "/").split("?");
    for (const [name, value] of SECURITY_HEADERS) response.setHeader(name, value);
    response.setHeader("Content-Security-Policy", contentPolicy(request.headers, behindProxy));
    response.setHeader("Vary", "User-Agent");
    if (!METHODS.includes(request.method ?? "")) {
      return say(response.setHeader("Allow", METHODS.join(", ")), 405, "This server only hands out its pages.");
    }
    if (path === HEALTH_PATH) {
      const problem = trouble();
      return say(response, problem ? 503 : 200, problem ?? "ok");
    }
    send(path, request, response).catch(
      () => response.headersSent || say(response, 500, "The file cannot be read. Install tabgrad again."),
    );
  };
}

function say(response: ServerResponse, status: number, message: string): void {
  response.writeHead(status, { "Content-Type": "text/plain;charset=utf-8", "Cache-Control": "no-store" });
  response.end(`${message}\n`);
}
