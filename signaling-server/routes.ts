import type { RequestListener, ServerResponse } from "node:http";
import { contentPolicy } from "./content-policy.ts";
import { serveFiles } from "./files.ts";

const HEALTH_PATH = "/health";
const METHODS = ["GET", "HEAD"];

const SECURITY_HEADERS = new Map([
  ["Cross-Origin-Resource-Policy", "same-origin"],
  // A worker's address holds its room's code.
  ["Referrer-Policy", "no-referrer"],
  ["X-Content-Type-Options", "nosniff"],
]);

/** Answers every request but socket.io's. `trouble` says what is wrong with the server, if anything. */
export function route(clientDir: string, behindProxy: boolean, trouble: () => string | undefined): RequestListener {
  const sendFile = serveFiles(clientDir);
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
    sendFile(path, request, response).then(
      (found) => found || say(response, 404, "There is no such page. Check the address."),
      () => response.headersSent || say(response, 500, "The file cannot be read. Install tabgrad again."),
    );
  };
}

function say(response: ServerResponse, status: number, message: string): void {
  response.writeHead(status, { "Content-Type": "text/plain;charset=utf-8", "Cache-Control": "no-store" });
  response.end(`${message}\n`);
}
