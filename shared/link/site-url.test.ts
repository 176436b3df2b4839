import { expect, it } from "vitest";
import { sitesToOffer, urlOnSite } from "./site-url.ts";

const [WIFI, VPN] = ["http://192.168.1.5:8080", "http://10.8.0.2:8080"];

it.each(["https://example.org/class", "https://example.org/class/"])("keeps the prefix of %s", (site) => {
  expect(urlOnSite(site, "socket.io").href).toBe("https://example.org/class/socket.io");
});

it.each([
  ["http://localhost:8080/", [WIFI, VPN], [WIFI, VPN]],
  ["http://localhost:8080/", [], ["http://localhost:8080/"]],
  [`${VPN}/`, [WIFI, VPN], [`${VPN}/`, WIFI]],
  ["https://example.org/class/", [WIFI], ["https://example.org/class/"]],
])("from %s, with the addresses %j, offers %j", (site, lanUrls, offered) => {
  expect(sitesToOffer(site, lanUrls)).toEqual(offered);
});
