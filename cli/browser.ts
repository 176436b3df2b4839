import { accessSync, constants, statSync } from "node:fs";
import { posix, win32 } from "node:path";
import { InputError } from "../shared/input-error.ts";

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
const LINUX_PLACES = [
  "/usr/bin/chromium",
  "/usr/bin/chromium-browser",
  "/snap/bin/chromium",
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
}

const THIS_MACHINE: Machine = { platform: process.platform, env: process.env, canRun };

/**
 * The path of Chromium, Chrome or Edge: `CHROME_PATH`, else the first on PATH, else the first in a usual place.
 * @throws InputError that says how to get one.
 */
export function findBrowser(machine = THIS_MACHINE): string {
  const chosen = machine.env.CHROME_PATH;
  if (chosen) {
    if (machine.canRun(chosen)) return chosen;
    throw new InputError(
      `CHROME_PATH is "${chosen}", which is not a program. Set it to the executable of Chromium, Chrome or Edge, or unset it.`,
    );
  }
  const found = [...onPath(machine), ...usualPlaces(machine)].find(machine.canRun);
  if (found) return found;
  const install = INSTALL_COMMANDS[machine.platform] ?? "sudo apt install chromium";
  throw new InputError(
    `No Chromium, Chrome or Edge was found. Install one, for example with "${install}", or set CHROME_PATH to its executable.`,
  );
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

function canRun(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
