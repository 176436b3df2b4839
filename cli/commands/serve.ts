import { once } from "node:events";
import type { Command } from "commander";
import { clientDir } from "../client-dir.ts";
import { readWhole } from "../flags.ts";
import { interruptible } from "../interrupt.ts";

const DEFAULT_PORT = "8080";
const LAST_PORT = 65_535;

interface Flags {
  readonly port: string;
  readonly host?: string;
  readonly json?: boolean;
}

export function addServe(program: Command): void {
  program
    .command("serve")
    .description("serve the app and its signaling (the default command)")
    .option("--port <number>", "0 picks a free one", DEFAULT_PORT)
    .option("--host <address>", "the address to listen on (default: all of this machine's)")
    .option("--json", "print the addresses as JSON")
    .action(serve);
}

async function serve(flags: Flags): Promise<void> {
  const wanted = readWhole("--port", flags.port, LAST_PORT);
  const { startServer } = await import("../../signaling-server/server.ts");
  const server = await startServer({ port: wanted, host: flags.host, clientDir: clientDir() });
  const { port, localUrl, lanUrls } = server;
  await interruptible(async (signal) => {
    const lines = [`Local: ${localUrl}`, ...lanUrls.map((url) => `LAN:   ${url}`)];
    console.log(flags.json ? JSON.stringify({ port, localUrl, lanUrls }) : lines.join("\n"));
    if (lanUrls.length === 0) console.error("There is no LAN address, so only this machine's tabs can join.");
    console.error("Open the address in a browser to start a cluster. Ctrl-C stops the server.");
    await once(signal, "abort");
    await server.close();
  });
}
