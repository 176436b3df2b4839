import { MAX_NAME_LENGTH } from "../../shared/wire/messages.ts";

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
  return tidyAddress(location.pathname.split("/")[2] ?? "", new URLSearchParams(location.search).get("name") ?? "");
}

/** So that a reload comes back to the same room under the same name. */
export function showAddress({ code, name }: Address): void {
  const url = new URL(location.href);
  url.pathname = code ? `/join/${encodeURIComponent(code)}` : "/join";
  if (name) url.searchParams.set("name", name);
  else url.searchParams.delete("name");
  history.replaceState(null, "", url);
}
