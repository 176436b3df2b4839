import { expect, it } from "vitest";
import { contentPolicy } from "./content-policy.ts";

const WEBKIT = "AppleWebKit/605.1.15 (KHTML, like Gecko)";
const iPhone = (os: string, browser: string) =>
  `Mozilla/5.0 (iPhone; CPU iPhone OS ${os} like Mac OS X) ${WEBKIT} ${browser} Mobile/15E148 Safari/604.1`;
const mac = (version: string) =>
  `Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) ${WEBKIT} Version/${version} Safari/605.1.15`;
const android = (browser: string) =>
  `Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 (KHTML, like Gecko) ${browser} Mobile Safari/537.36`;

const OLD_SAFARIS = [iPhone("15_0", "Version/15.0"), iPhone("15_8", "CriOS/125.0.6422.80"), mac("15.6.1")];
const OLD_CHROMES = [android("Chrome/90.0.4430.91"), android("SamsungBrowser/17.0 Chrome/96.0.4664.104")];
const CURRENT = [
  iPhone("16_0", "Version/16.0"),
  mac("26.0"),
  android("Chrome/97.0.4692.98"),
  android("Version/4.0 Chrome/140.0.0.0"),
  "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0",
  undefined,
];

function sources(directive: string, headers: object, behindProxy = false) {
  return new RegExp(`${directive} ([^;]*)`).exec(contentPolicy({ ...headers }, behindProxy))?.[1];
}

it.each([...OLD_SAFARIS, ...OLD_CHROMES])("allows WebAssembly in the only words known to %s", (agent) => {
  expect(sources("script-src", { "user-agent": agent })).toBe("'self' 'unsafe-eval'");
});

it.each(CURRENT)("allows neither eval nor a foreign socket to %s", (agent) => {
  const headers = { "user-agent": agent, host: "127.0.0.1:8080" };
  expect(sources("script-src", headers)).toBe("'self' 'wasm-unsafe-eval'");
  expect(sources("connect-src", headers, true)).toBe("'self'");
});

it.each(OLD_SAFARIS)("allows a socket and Web Workers, also behind a proxy, to %s", (agent) => {
  const headers = { "user-agent": agent, host: "192.168.1.5:8080" };
  expect(sources("connect-src", headers)).toBe("'self' ws://192.168.1.5:8080 wss://192.168.1.5:8080");
  expect(sources("connect-src", headers, true)).toBe("'self' ws: wss:");
  expect(sources("connect-src", { ...headers, "x-forwarded-for": "192.0.2.1" })).toBe("'self' ws: wss:");
  expect([sources("child-src", headers), sources("frame-src", headers)]).toEqual(["'self'", "'none'"]);
});

it.each(["*", "*.example.org", "a:*", "a b", "a; script-src *", "a, b", "a/path", ""])(
  "does not repeat the Host %j",
  (host) => expect(contentPolicy({ host }, false)).toBe(contentPolicy({}, false)),
);
