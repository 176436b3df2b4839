import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { InputError } from "../shared/input-error.ts";

// Tabs on one machine reach each other through the loopback device, so its queue is a link that they all share.

export const LINK_BITS_PER_SECOND = 50e6;
export const LINK = `one shared ${LINK_BITS_PER_SECOND / 1e6} Mbit/s link`;

const PRIVATE_NETWORK = fileURLToPath(new URL("../.ci/private-network", import.meta.url));
const LIMIT = `qdisc add dev lo root tbf rate ${LINK_BITS_PER_SECOND}bit burst 128kb latency 200ms`.split(" ");
const NO_LIMIT = "qdisc delete dev lo root".split(" ");

export function inPrivateNetwork(): boolean {
  return process.env.TABGRAD_PRIVATE_NETWORK === "1";
}

/** Runs this program again in a network namespace of its own, and returns its exit status. */
export function rerunInPrivateNetwork(): number {
  const trial = spawnSync(PRIVATE_NETWORK, ["tc", ...LIMIT], { encoding: "utf8" });
  if (trial.status !== 0) {
    throw new InputError(
      `A private network with a rate limit could not be made (${trial.error?.message ?? trial.stderr.trim()}). ` +
        "Benchmarks in tabs need Linux, unshare, iproute2, and either root or unprivileged user namespaces. " +
        "The precision, gradient and sweep sections run anywhere.",
    );
  }
  const command = [process.execPath, ...process.execArgv, ...process.argv.slice(1)];
  return spawnSync(PRIVATE_NETWORK, command, { stdio: "inherit" }).status ?? 1;
}

export async function onSharedLink<T>(measure: () => Promise<T>): Promise<T> {
  if (!inPrivateNetwork()) throw new Error("The rate limit would slow the whole machine. Use npm run bench.");
  execFileSync("tc", LIMIT);
  try {
    return await measure();
  } finally {
    execFileSync("tc", NO_LIMIT);
  }
}

/** All that the link has carried, with the headers of every packet. */
export function kernelBytes(): number {
  return Number(/^\s*lo:\s*(\d+)/m.exec(readFileSync("/proc/net/dev", "utf8"))?.[1]);
}
