import { expect, it } from "vitest";
import { provideBrowser } from "./provide.ts";

/** `disk` has the state of each browser that is there, and `offers` the state of each that can be downloaded. */
function machine(disk, offers = {}) {
  const fetched = [];
  const download = (path) => ({
    name: path,
    path,
    remedy: `Mend ${path}.`,
    fetch() {
      fetched.push(path);
      if (!offers[path]) throw new Error("No network.");
      disk[path] = offers[path];
    },
    discard: () => delete disk[path],
  });
  return {
    disk,
    fetched,
    installed: disk.system && "system",
    downloads: ["debian", "playwright"].map(download),
    exists: (path) => path in disk,
    async start(path) {
      if (disk[path] !== "good") throw new Error("no libnss3");
    },
    say() {},
  };
}

const BOTH = { debian: "good", playwright: "good" };

it.each([
  ["takes the system's browser", { system: "good", debian: "good" }, BOTH, "system", []],
  ["takes an earlier download", { debian: "good" }, BOTH, "debian", []],
  ["takes any earlier download before it asks the network", { playwright: "good" }, BOTH, "playwright", []],
  ["downloads Debian's first", {}, BOTH, "debian", ["debian"]],
  ["replaces a download that no longer starts", { debian: "broken" }, BOTH, "debian", ["debian"]],
  ["turns to Playwright's when apt fails", {}, { playwright: "good" }, "playwright", ["debian", "playwright"]],
])("%s", async (_, disk, offers, browser, fetched) => {
  const here = machine(disk, offers);
  expect(await provideBrowser(here)).toBe(browser);
  expect(here.fetched).toEqual(fetched);
});

it("leaves no broken download in the way of one that works", async () => {
  const here = machine({}, { debian: "broken", playwright: "good" });
  await provideBrowser(here);
  expect(here.disk).toEqual({ playwright: "good" });
});

it("says what went wrong with each download, and what to install", async () => {
  await expect(provideBrowser(machine({}, { playwright: "broken" }))).rejects.toThrow(
    /debian: No network.\nplaywright: .*no libnss3.*Mend playwright.\n.*Install one.*CHROME_PATH/,
  );
});

it("says how to get past a system browser that does not start", async () => {
  await expect(provideBrowser(machine({ system: "broken" }, BOTH))).rejects.toThrow(
    /system did not start \(no libnss3\).*TABGRAD_IGNORE_SYSTEM_BROWSER/,
  );
});
