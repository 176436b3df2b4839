import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { test as base, expect } from "@playwright/test";
import { MAIN } from "../support/command.ts";

export const LOOPBACK = "127.0.0.1";

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  const connected = await once(socket, "connect").catch(() => false);
  socket.destroy();
  return Boolean(connected);
}

class Program {
  output = "";
  private readonly ended: Promise<unknown>;

  constructor(private readonly child: ChildProcess) {
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (this.output += text));
    this.ended = once(child, "close").catch((error) => (this.output += `${error.message}. Is it installed?`));
  }

  async listensOn(port: number): Promise<void> {
    await expect.poll(async () => this.child.exitCode !== null || isListening(port), { intervals: [50] }).toBe(true);
    expect(this.child.exitCode, this.output).toBeNull();
  }

  /** Resolves to the exit status. */
  async stop(): Promise<number | null> {
    this.child.kill();
    await this.ended;
    return this.child.exitCode;
  }
}

class Programs {
  private readonly started: Program[] = [];

  /** Resolves once the program accepts connections on `port`. */
  async start(command: string, args: string[], port: number): Promise<Program> {
    const program = new Program(spawn(command, args));
    this.started.push(program);
    await program.listensOn(port);
    return program;
  }

  /** Starts an X server with no screen, and resolves to its display's number. */
  async startDisplay(): Promise<number> {
    const program = new Program(spawn("Xvfb", ["-displayfd", "1", "-screen", "0", "1280x1024x24"]));
    this.started.push(program);
    const number = /^\d+$/m;
    await expect.poll(() => program.output, { intervals: [50] }).toMatch(number);
    return Number(number.exec(program.output)[0]);
  }

  /** Starts the built `tabgrad serve`. */
  async serve(...flags: string[]) {
    const port = await freePort();
    const program = await this.start(process.execPath, [MAIN, "serve", `--port=${port}`, ...flags], port);
    return Object.assign(program, { port, url: `http://${LOOPBACK}:${port}` });
  }

  async stop(): Promise<void> {
    await Promise.all(this.started.map((program) => program.stop()));
  }
}

/** Whatever a scenario starts through `programs` ends with it. */
export const test = base.extend<{ programs: Programs }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  async programs({}, use) {
    const programs = new Programs();
    await use(programs);
    await programs.stop();
  },
});
