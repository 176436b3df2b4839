import type { IncomingHttpHeaders } from "node:http";

/** Older versions do not know 'wasm-unsafe-eval', and run WebAssembly only where `eval` is allowed. */
const FIRST_CURRENT = { chrome: 97, safari: 16 };
/** A name or IPv4 address, and a port: nothing that could add a wildcard, a source or a directive. */
const PLAIN_HOST = /^[a-z\d-]+(\.[a-z\d-]+)*(:\d{1,5})?$/i;

/**
 * The Content-Security-Policy for one request. It depends on the User-Agent, and goes with scripts as well as pages,
 * since a Web Worker follows its own script's policy.
 */
export function contentPolicy(headers: IncomingHttpHeaders, behindProxy: boolean): string {
  const outdated = outdatedEngine(headers["user-agent"] ?? "");
  // A proxy may send any Host, such as the server's own, or the public one without its port.
  const host = behindProxy || "x-forwarded-for" in headers ? undefined : headers.host;
  return [
    "default-src 'none'",
    `script-src 'self' ${outdated ? "'unsafe-eval'" : "'wasm-unsafe-eval'"}`,
    "worker-src 'self'",
    // Safari before 15.5 reads `child-src` in place of `worker-src`. That would allow frames too.
    "child-src 'self'",
    "frame-src 'none'",
    // Preact and uPlot set styles through the DOM, which needs no 'unsafe-inline'.
    "style-src 'self'",
    "img-src 'self' blob: data:",
    ["connect-src 'self'", ...socketSources(host, outdated === "safari")].join(" "),
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join("; ");
}

/** An outdated Safari does not count the page's own WebSocket as 'self'. To others, naming it allows nothing new. */
function socketSources(host: string | undefined, needed: boolean): string[] {
  if (host && PLAIN_HOST.test(host)) return [`ws://${host}`, `wss://${host}`];
  return needed ? ["ws:", "wss:"] : [];
}

/** Every browser on iOS has the engine of that iOS's Safari. An iPad may call itself a Mac. */
function outdatedEngine(userAgent: string): keyof typeof FIRST_CURRENT | undefined {
  const chrome = /Chrome\/(\d+)/.exec(userAgent);
  if (chrome) return Number(chrome[1]) < FIRST_CURRENT.chrome ? "chrome" : undefined;
  const safari = /(?:iPhone|CPU) OS (\d+)_/.exec(userAgent) ?? /Version\/(\d+)/.exec(userAgent);
  return safari && Number(safari[1]) < FIRST_CURRENT.safari ? "safari" : undefined;
}
