import { afterEach, expect, it, vi } from "vitest";
import { JoinLink, typedAddress } from "./join-link.ts";

const [WIFI, CABLE, HOTSPOT] = ["192.168.1.5", "10.0.0.7", "172.20.10.2"].map((ip) => `http://${ip}:8080/join/CDFGHJ`);

function shownAmong(link: JoinLink, ...joinUrls: string[]) {
  link.update({ joinUrls, online: true });
  return link.view.value.joinUrl;
}

afterEach(() => vi.unstubAllGlobals());

it("shows the pick whenever it is on offer, and else the likeliest address", () => {
  const link = new JoinLink();
  expect(shownAmong(link, WIFI, CABLE)).toBe(WIFI);
  link.pick(CABLE);
  expect(link.view.value.joinUrl).toBe(CABLE);
  expect(shownAmong(link, HOTSPOT, WIFI)).toBe(HOTSPOT);
  expect(shownAmong(link, HOTSPOT, CABLE)).toBe(CABLE);
});

it("keeps the pick over a reload", () => {
  const stored = new Map();
  vi.stubGlobal("sessionStorage", { getItem: stored.get.bind(stored), setItem: stored.set.bind(stored) });
  new JoinLink().pick(CABLE);
  expect(shownAmong(new JoinLink(), WIFI, CABLE)).toBe(CABLE);
});

it("keeps a path prefix in the address to type", () => {
  expect(typedAddress("https://example.org/class/join/CDFGHJ")).toBe("example.org/class/join");
});
