import { once } from "node:events";
import { type Command, Option } from "commander";
import { readCertificate } from "../../signaling-server/certificate.ts";
import { readIceServers } from "../../signaling-server/ice.ts";
import { clientDir } from "../../training/client-dir.ts";
import { readWhole } from "../flags.ts";
import { interruptible } from "../interrupt.ts";
import { printable } from "../printable.ts";

const DEFAULT_PORT = "8080";
const LAST_PORT = 65_535;

interface Flags {
  readonly port: string;
  readonly host?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly ice?: string[];
  readonly redis?: string;
  readonly trustProxy?: boolean;
  readonly json?: boolean;
}

export function addServe(program: Command): void {
  program
    .command("serve")
    .description("serve the app and its signaling (the default command)")
    .option("--port <number>", "0 picks a free one", DEFAULT_PORT)
    .option("--host <address>", "the address to listen on (default: all of this machine's)")
    .option("--cert <file>", "serve https with this PEM certificate")
    .option("--key <file>", "the certificate's private key")
    .addOption(
      new Option("--ice <urls>", "stun:HOST:PORT or turn:USER:PASSWORD@HOST:PORT; repeat it, or use commas")
        .argParser((value, earlier: string[] = []) => [...earlier, value])
        .env("TABGRAD_ICE"),
    )
    .addOption(new Option("--redis <url>", "share rooms with other servers through this Redis").env("TABGRAD_REDIS"))
    .option("--trust-proxy", "behind a reverse proxy: take clients' addresses from X-Forwarded-For")
    .option("--json", "print the addresses as JSON")
    .action(serve);
}

async function serve(flags: Flags): Promise<void> {
  const { host, redis, trustProxy } = flags;
  const warn = (message: string) => console.error(printable(message));
  const checked = {
    port: readWhole("--port", flags.port, LAST_PORT),
    iceServers: readIceServers(flags.ice ?? []),
    certificate: readCertificate(flags, warn),
  };
  const { startServer } = await import("../../signaling-server/server.ts");
  function onLanUrls(lanUrls: string[]): void {
    console.error("This machine's network has changed.");
    // With --json, standard output holds one value.
    for (const line of lanLines(lanUrls)) console[flags.json ? "error" : "log"](line);
    warnIfAlone(lanUrls);
  }
  function warnIfAlone(lanUrls: string[]): void {
    if (lanUrls.length === 0 && !trustProxy) warn("There is no LAN address, so only this machine's tabs can join.");
  }
  const server = await startServer({ ...checked, host, redis, trustProxy, warn, onLanUrls, clientDir: clientDir() });
  const { port, localUrl, lanUrls } = server;
  await interruptible(async (signal) => {
    const lines = [`Local: ${localUrl}`, ...lanLines(lanUrls)];
    console.log(flags.json ? JSON.stringify({ port, localUrl, lanUrls }) : lines.join("\n"));
    warnIfAlone(lanUrls);
    console.error("Open the address in a browser to start a cluster. Ctrl-C stops the server.");
    await once(signal, "abort");
    await server.close();
    // The Redis adapter leaves a timer for each relayed frame, which would keep the process for minutes.
    setTimeout(() => process.exit()).unref();
  });
}

function lanLines(lanUrls: string[]): string[] {
  return lanUrls.map((url) => `LAN:   ${url}`);
}
