import { accessSync, constants, existsSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { join, posix, win32 } from "node:path";
import type * as Playwright from "playwright-core";
import { InputError, messageOf } from "../shared/input-error.ts";

/** This list replaces Playwright's own. */
const UNWANTED_FEATURES = [
  // Parts of the browser's window, each of which loads as a page of its own.
  ...["InitialWebUI", "PreloadTopChromeWebUI", "WebUIOmniboxAimPopup", "WebUIOmniboxPopup", "WebUIReloadButton"],
  // These make requests that no page asked for.
  ...["DialMediaRouteProvider", "HttpsUpgrades", "MediaRouter", "OptimizationHints", "Translate"],
];

export const BROWSER_FLAGS = [
  // WebGL in software, which needs no GPU and no display.
  "--use-angle=swiftshader",
  "--enable-unsafe-swiftshader",
  // Drawing the pages through it, though, would cost more than the training does.
  "--disable-gpu-compositing",
  "--disable-gpu-rasterization",
  `--disable-features=${UNWANTED_FEATURES.join()}`,
  // Nothing leaves the machine unasked.
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-domain-reliability",
  "--disable-quic",
  "--disable-sync",
  "--no-pings",
  // With BROWSER_PERMISSIONS, lets tabs reach each other on a machine that has no network.
  "--allow-loopback-in-peer-connection",
];

/** Nothing is recorded: Chromium offers WebRTC all its addresses only on a page that may use the microphone. */
export const BROWSER_PERMISSIONS = ["microphone"];

const COMMANDS = [
  "chromium",
  "chromium-browser",
  "google-chrome",
  "google-chrome-stable",
  "chrome",
  "microsoft-edge",
  "microsoft-edge-stable",
  "msedge",
];
const SNAP = "/snap/bin/chromium";
const LARGEST_SCRIPT_BYTES = 65_536;
const LINUX_PLACES = [
  "/usr/bin/chromium",
  "/usr/bin/chromium-browser",
  SNAP,
  "/opt/google/chrome/chrome",
  "/opt/microsoft/msedge/msedge",
];
const MAC_APPS = ["Chromium", "Google Chrome", "Microsoft Edge"];
const WINDOWS_PROGRAMS = [
  "Chromium/Application/chrome.exe",
  "Google/Chrome/Application/chrome.exe",
  "Microsoft/Edge/Application/msedge.exe",
];
const INSTALL_COMMANDS: Partial<Record<NodeJS.Platform, string>> = {
  darwin: "brew install --cask google-chrome",
  win32: "winget install Google.Chrome",
};

interface Machine {
  readonly platform: NodeJS.Platform;
  readonly env: NodeJS.ProcessEnv;
  readonly canRun: (path: string) => boolean;
  /** Where `npm run pretest` may have left a browser, best first. */
  readonly downloads: () => Iterable<string>;
}

const THIS_MACHINE: Machine = {
  platform: process.platform,
  env: process.env,
  canRun: (path) => isProgram(path) && !pointsToMissingSnap(path),
  *downloads() {
    yield debianChromiumPath();
    yield playwrightChromiumPath();
  },
};

/**
 * The path of Chromium, Chrome or Edge: the machine's own, else one that `npm run pretest` downloaded.
 * @throws InputError that says how to get one.
 */
export function findBrowser(machine = THIS_MACHINE): string {
  const installed = installedBrowser(machine);
  if (installed) return installed;
  for (const path of machine.downloads()) if (machine.canRun(path)) return path;
  throw new InputError(
    `No Chromium, Chrome or Edge was found. ${installAdvice(machine.platform)} In a checkout, "npm run pretest" downloads one.`,
  );
}

/** `CHROME_PATH`, else the first browser on PATH, else the first in a usual place. */
export function installedBrowser(machine = THIS_MACHINE): string | undefined {
  const chosen = machine.env.CHROME_PATH;
  if (chosen) {
    if (machine.canRun(chosen)) return chosen;
    throw new InputError(
      `CHROME_PATH is "${chosen}", which is not a program. Set it to the executable of Chromium, Chrome or Edge, or unset it.`,
    );
  }
  if (machine.env.TABGRAD_IGNORE_SYSTEM_BROWSER === "1") return undefined;
  return [...onPath(machine), ...usualPlaces(machine)].find(machine.canRun);
}

export function installAdvice(platform = process.platform): string {
  const install = INSTALL_COMMANDS[platform] ?? "sudo apt install chromium";
  return `Install one, for example with "${install}", or set CHROME_PATH to its executable.`;
}

/** Why a browser did not start, out of the long log that Playwright throws. */
export function startFailure(error: unknown): string {
  const log = messageOf(error);
  return /\[err\] (.+)/.exec(log)?.[1] ?? log.split("\n")[0];
}

/** The script that starts Debian's package, once that is unpacked in the user's cache. */
export function debianChromiumPath(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "tabgrad/chromium/launch");
}

export function playwrightChromiumPath(): string {
  // Playwright is slow to load, and most commands never need it.
  const { chromium } = createRequire(import.meta.url)("playwright-core") as typeof Playwright;
  return chromium.executablePath();
}

function onPath({ platform, env }: Machine): string[] {
  const [paths, suffix] = platform === "win32" ? [win32, ".exe"] : [posix, ""];
  const folders = (env.PATH ?? "").split(paths.delimiter).filter(Boolean);
  return folders.flatMap((folder) => COMMANDS.map((command) => paths.join(folder, command + suffix)));
}

function usualPlaces({ platform, env }: Machine): string[] {
  if (platform === "darwin") {
    const folders = ["/Applications", `${env.HOME}/Applications`];
    return MAC_APPS.flatMap((app) => folders.map((folder) => `${folder}/${app}.app/Contents/MacOS/${app}`));
  }
  if (platform === "win32") {
    const folders = [env.LOCALAPPDATA, env.PROGRAMFILES, env["PROGRAMFILES(X86)"]].flatMap((folder) => folder ?? []);
    return WINDOWS_PROGRAMS.flatMap((program) => folders.map((folder) => win32.join(folder, program)));
  }
  return LINUX_PLACES;
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Ubuntu's package is only a script that starts the snap, and containers and WSL often have no snaps. */
function pointsToMissingSnap(path: string): boolean {
  if (existsSync(SNAP) || statSync(path).size > LARGEST_SCRIPT_BYTES) return false;
  return readFileSync(path, "utf8").includes(SNAP);
}
