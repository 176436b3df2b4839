import type { NetworkInterfaceInfo } from "node:os";
import { expect, it } from "vitest";
import { clientAddress, urlsOf } from "./addresses.ts";

const entry = (address: string, internal = false) => [{ address, family: "IPv4", internal } as NetworkInterfaceInfo];
const interfaces = {
  lo: entry("127.0.0.1", true),
  docker0: entry("172.17.0.1"),
  eth0: entry("169.254.3.4"),
  wlan0: entry("192.168.1.5"),
};

it.each([
  ["::", "http://localhost:81", ["http://192.168.1.5:81", "http://172.17.0.1:81"]],
  ["192.168.1.5", "http://192.168.1.5:81", ["http://192.168.1.5:81"]],
  ["127.0.0.1", "http://127.0.0.1:81", []],
  ["::1", "http://[::1]:81", []],
])("lists the addresses that reach a server on %s, real networks first", (address, localUrl, lanUrls) => {
  expect(urlsOf({ address, family: "", port: 81 }, interfaces)).toEqual({ localUrl, lanUrls });
});

it.each([
  [false, "192.0.2.1", "10.0.0.1"],
  [true, "192.0.2.1", "192.0.2.1"],
  [true, "198.51.100.9, 192.0.2.1", "192.0.2.1"],
  [true, "unknown", "10.0.0.1"],
  [true, undefined, "10.0.0.1"],
])("believes only what a trusted proxy added (trusted: %s, forwarded: %s)", (trusted, forwarded, expected) => {
  const peer = { address: "::ffff:10.0.0.1", headers: { "x-forwarded-for": forwarded } };
  expect(clientAddress(peer, trusted)).toBe(expected);
});
