import type { IncomingHttpHeaders } from "node:http";
import { type AddressInfo, isIP, isIPv6 } from "node:net";
import { networkInterfaces } from "node:os";

const EVERYWHERE = ["::", "0.0.0.0"];
const LOOPBACK = /^(127\.|::1$)/;
const SELF_ASSIGNED = /^169\.254\./;
/** Containers, virtual machines and VPNs: a phone in the room is unlikely to reach these. */
const VIRTUAL_INTERFACE = /^(docker|br-|bridge|veth|virbr|vmnet|vmware|vbox|virtualbox|u?tun|tap|wg|tailscale|zt)/i;
const IPV4_IN_IPV6 = /^::ffff:(?=\d+\.)/i;
/** Node has no event for a change of network. */
const CHECK_EVERY_MS = 2000;

export interface Urls {
  /** For a browser on this machine. */
  readonly localUrl: string;
  /** For other devices, the likeliest first. Empty if none can reach the server. */
  readonly lanUrls: string[];
}

export function urlsOf({ address, port }: AddressInfo, interfaces = networkInterfaces(), scheme = "http"): Urls {
  const urlAt = (host: string) => `${scheme}://${isIPv6(host) ? `[${host}]` : host}:${port}`;
  if (!EVERYWHERE.includes(address)) {
    return { localUrl: urlAt(address), lanUrls: LOOPBACK.test(address) ? [] : [urlAt(address)] };
  }
  const lanUrls = Object.entries(interfaces)
    .sort(([a], [b]) => Number(VIRTUAL_INTERFACE.test(a)) - Number(VIRTUAL_INTERFACE.test(b)))
    .flatMap(([, entries = []]) => entries)
    .filter((entry) => entry.family === "IPv4" && !entry.internal && !SELF_ASSIGNED.test(entry.address))
    .map((entry) => urlAt(entry.address));
  return { localUrl: urlAt("localhost"), lanUrls };
}

export interface UrlWatch {
  readonly current: Urls;
  stop(): void;
}

/** Follows a server's addresses as its machine joins and leaves networks. */
export function watchUrls(address: AddressInfo, scheme: string, onChange: (urls: Urls) => void): UrlWatch {
  const read = () => urlsOf(address, readInterfaces(), scheme);
  const watch = { current: read(), stop: () => clearInterval(timer) };
  const timer = setInterval(() => {
    const urls = read();
    if (String(urls.lanUrls) !== String(watch.current.lanUrls)) onChange((watch.current = urls));
  }, CHECK_EVERY_MS).unref();
  return watch;
}

/** The system's call can fail, as when an interface goes away during it. */
function readInterfaces(): ReturnType<typeof networkInterfaces> {
  try {
    return networkInterfaces();
  } catch {
    return {};
  }
}

/** A proxy appends the address that it saw to X-Forwarded-For. Whatever comes before that, the client wrote. */
export function clientAddress(peer: { address: string; headers: IncomingHttpHeaders }, trustProxy: boolean): string {
  const forwarded = String(peer.headers["x-forwarded-for"]).split(",").at(-1)?.trim() ?? "";
  return (trustProxy && isIP(forwarded) ? forwarded : peer.address).replace(IPV4_IN_IPV6, "");
}
