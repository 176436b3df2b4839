import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { InputError } from "../shared/input-error.ts";

// Tabs on one machine reach each other through the loopback device, so its queue is a link that they all share.

export const LINK_BITS_PER_SECOND = 50e6;
export const LINK = `one shared ${LINK_BITS_PER_SECOND / 1e6} Mbit/s link`;

const PRIVATE_NETWORK = fileURLToPath(new URL("../.ci/private-network", import.meta.url));
const LIMIT = `qdisc add dev lo root ${tokenBucket(LINK_BITS_PER_SECOND)}`.split(" ");
const NO_LIMIT = "qdisc delete dev lo root".split(" ");

/** On a Wi-Fi link, TCP to and from this address stays inside the lecturer's laptop. */
export const LAPTOP_ADDRESS = "127.0.0.1";

function tokenBucket(bitsPerSecond: number): string {
  return `tbf rate ${Math.round(bitsPerSecond)}bit burst 128kb latency 200ms`;
}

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
        "The gain, accuracy, precision, kernel, gradient and sweep sections run anywhere.",
    );
  }
  const command = [process.execPath, ...process.execArgv, ...process.argv.slice(1)];
  return spawnSync(PRIVATE_NETWORK, command, { stdio: "inherit" }).status ?? 1;
}

export function onSharedLink<T>(measure: () => Promise<T>, bitsPerSecond = LINK_BITS_PER_SECOND): Promise<T> {
  return shaped([`qdisc add dev lo root ${tokenBucket(bitsPerSecond)}`], measure);
}

/** A shared link that leaves out what the laptop says to itself. */
export function onWifi<T>(bitsPerSecond: number, measure: () => Promise<T>): Promise<T> {
  // The htb only sorts: class 1:1 leads to the limit, and 1:0 goes round it.
  const rules = [
    "qdisc add dev lo root handle 1: htb default 1",
    "class add dev lo parent 1: classid 1:1 htb rate 100gbit burst 1mb cburst 1mb quantum 65536",
    `qdisc add dev lo parent 1:1 ${tokenBucket(bitsPerSecond)}`,
    `filter add dev lo parent 1: protocol ip u32 match ip dst ${LAPTOP_ADDRESS}/32 match ip protocol 6 0xff flowid 1:0`,
  ];
  return shaped(rules, measure);
}

/** All that the link of `onWifi` has carried, with the headers of every packet. */
export function wifiBytes(): number {
  const printed = execFileSync("tc", "-statistics -json qdisc show dev lo".split(" "), { encoding: "utf8" });
  const limit = (JSON.parse(printed) as { kind: string; bytes: number }[]).find(({ kind }) => kind === "tbf");
  if (!limit) throw new Error("No rate limit is in place, so there are no bytes to count.");
  return limit.bytes;
}

async function shaped<T>(rules: readonly string[], measure: () => Promise<T>): Promise<T> {
  if (!inPrivateNetwork()) throw new Error("The rate limit would slow the whole machine. Use npm run bench.");
  execFileSync("tc", ["-batch", "-"], { input: `${rules.join("\n")}\n` });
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
