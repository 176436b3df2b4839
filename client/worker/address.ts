import { MAX_NAME_LENGTH } from "../../shared/cluster/protocol.ts";
import { SITE_URL } from "../common/site.ts";

const JOIN_URL = `${SITE_URL}join`;

export interface Address {
  readonly code: string;
  readonly name: string;
}

/** Takes a code and a name as people type them. */
export function tidyAddress(code: string, name: string): Address {
  return { code: code.replace(/\s|%20|-/g, "").toUpperCase(), name: name.trim().slice(0, MAX_NAME_LENGTH) };
}

/** From `/join/CODE?name=NAME`. Either may be empty. */
export function readAddress(): Address {
  const [, code = ""] = location.pathname.slice(new URL(JOIN_URL).pathname.length).split("/");
  return tidyAddress(code, new URLSearchParams(location.search).get("name") ?? "");
}

/** So that a reload comes back to the same room under the same name. */
export function showAddress({ code, name }: Address): void {
  // A browser looks for the icon again under the new address, where a relative link would lead astray.
  const icon = document.querySelector<HTMLLinkElement>("link[rel=icon]");
  icon?.setAttribute("href", icon.href);
  const url = new URL(location.href);
  url.pathname = new URL(code ? `${JOIN_URL}/${encodeURIComponent(code)}` : JOIN_URL).pathname;
  if (name) url.searchParams.set("name", name);
  else url.searchParams.delete("name");
  history.replaceState(null, "", url);
}

/** The page that asks for a room's code, with this name filled in. */
export function anotherRoomUrl(name: string): string {
  return name ? `${JOIN_URL}?${new URLSearchParams({ name }).toString()}` : JOIN_URL;
}
