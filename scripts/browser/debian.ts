// Debian's own `chromium` package, unpacked in the user's cache with whatever it needs and the machine lacks.

import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { debianChromiumPath } from "../../cli/browser.ts";
import type { Download } from "./provide.ts";

const OS_RELEASE = "/etc/os-release";
const PACKAGES = ["chromium", "chromium-common", "fonts-dejavu-core"];
/** Without `--reinstall`, apt would skip one of PACKAGES that is installed. */
const DOWNLOAD = ["install", "--yes", "--download-only", "--reinstall", "--no-install-recommends"];
/** The C library works only with the loader of its own version, which is the machine's. */
const C_LIBRARY = /^libc6_/;
const DRAFT = /^draft-(\d+)$/;

/** These hooks tend the machine's own caches, which are not ours to touch. */
const APT_CONFIG = `#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
Debug::NoLocking "true";
`;

const LAUNCHER = `#!/bin/sh
here=$(dirname "$0")
for folder in "$here"/lib/*-linux-* "$here"/usr/lib/*-linux-* "$here"/usr/lib/*-linux-*/pulseaudio; do
  [ -d "$folder" ] && LD_LIBRARY_PATH=$folder\${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
done
export LD_LIBRARY_PATH FONTCONFIG_FILE="$here/fonts.conf"
exec "$here/usr/lib/chromium/chromium" "$@"
`;

/** Chromium draws no text without a font, and a bare machine has neither fonts nor their configuration. */
const FONT_CONFIG = `<fontconfig>
  <include ignore_missing="yes">/etc/fonts/fonts.conf</include>
  <dir prefix="relative">usr/share/fonts</dir>
  <cachedir prefix="xdg">fontconfig</cachedir>
  <alias><family>monospace</family><default><family>DejaVu Sans Mono</family></default></alias>
  <match><edit name="family" mode="append_last"><string>DejaVu Sans</string></edit></match>
</fontconfig>
`;

type Run = (command: string, args: string[]) => { ok: boolean; complaint: string };

/** True of Debian and its derivatives, except Ubuntu and its own, where the package only points to a snap. */
export function isDebian(osRelease = existsSync(OS_RELEASE) ? readFileSync(OS_RELEASE, "utf8") : ""): boolean {
  const family = [...osRelease.matchAll(/^ID(?:_LIKE)?=(.*)$/gm)].flatMap(([, names]) => names.split(/["'\s]/));
  return family.includes("debian") && !family.includes("ubuntu");
}

export function debianDownload(path = debianChromiumPath(), run: Run = runQuietly): Download {
  const folder = dirname(path);
  const cache = dirname(folder);
  return {
    name: "Debian's Chromium",
    path,
    discard: () => remove(folder),
    // The folder gets its name only when it is whole, so an interrupted download is never taken for a browser.
    fetch() {
      mkdirSync(cache, { recursive: true });
      removeAbandonedDrafts(cache);
      const draft = join(cache, `draft-${process.pid}`);
      const root = join(draft, "root");
      try {
        mkdirSync(root, { recursive: true });
        for (const archive of downloadPackages(draft, run)) {
          const { ok, complaint } = run("dpkg-deb", ["--extract", archive, root]);
          if (!ok) throw new Error(complaint);
        }
        writeFileSync(join(root, "fonts.conf"), FONT_CONFIG);
        writeFileSync(join(root, basename(path)), LAUNCHER, { mode: 0o755 });
        // Another process may have finished first.
        if (existsSync(path)) return;
        remove(folder);
        renameSync(root, folder);
      } finally {
        remove(draft);
      }
    },
  };
}

/** apt checks the packages against Debian's signatures, and needs no root for folders of our own. */
function downloadPackages(folder: string, run: Run): string[] {
  const [lists, archives, config] = ["lists", "archives", "apt.conf"].map((name) => join(folder, name));
  for (const each of [lists, archives]) mkdirSync(join(each, "partial"), { recursive: true });
  writeFileSync(config, APT_CONFIG);
  const places = [`Dir::State::lists=${lists}`, `Dir::Cache=${folder}`, `Dir::Cache::archives=${archives}`];
  const options = ["-qq", "-c", config, ...places.flatMap((place) => ["-o", place])];

  // A source that fails here matters only if the packages then cannot be had.
  const update = run("apt-get", [...options, "update"]);
  const download = run("apt-get", [...options, ...DOWNLOAD, ...PACKAGES]);
  if (!download.ok) throw new Error(`${update.complaint}\n${download.complaint}`.trim());
  return readdirSync(archives)
    .filter((name) => name.endsWith(".deb") && !C_LIBRARY.test(name))
    .map((name) => join(archives, name));
}

function removeAbandonedDrafts(cache: string): void {
  for (const name of readdirSync(cache)) {
    const owner = DRAFT.exec(name)?.[1];
    if (owner && (Number(owner) === process.pid || !existsSync(`/proc/${owner}`))) remove(join(cache, name));
  }
}

function remove(folder: string): void {
  rmSync(folder, { recursive: true, force: true });
}

function runQuietly(command: string, args: string[]): ReturnType<Run> {
  const { status, error, stderr } = spawnSync(command, args, { encoding: "utf8", stdio: ["ignore", "ignore", "pipe"] });
  return { ok: status === 0, complaint: error?.message ?? stderr.trim() };
}
