import { once } from "node:events";
import { RedisAdapter } from "@socket.io/redis-adapter";
import { Redis, type RedisOptions } from "ioredis";
import type { Namespace, Server } from "socket.io";
import { InputError } from "../shared/input-error.ts";

/** Starts the name of every channel, so that the Redis can serve other apps too. */
const CHANNEL_PREFIX = "tabgrad";
const PATIENCE_MS = 5000;
const RETRY_MS = 500;
const CONNECTION: RedisOptions = {
  // Signals go stale in seconds, and relayed frames would fill the memory: during an outage, drop both.
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  maxRetriesPerRequest: 0,
  commandTimeout: PATIENCE_MS,
  retryStrategy: () => RETRY_MS,
};

export interface SharedRooms {
  attach(io: Pick<Server, "adapter">): void;
  trouble(): string | undefined;
  close(): void;
}

/** The adapter awaits few of its commands, and a rejection that nobody handles would end the process. */
class Connection extends Redis {
  override sendCommand(...args: Parameters<Redis["sendCommand"]>): unknown {
    args[0].promise.catch(() => {});
    return super.sendCommand(...args);
  }
}

/**
 * Connects to the Redis through which several servers share their rooms.
 * While it is away later on, each server goes on alone.
 * @throws InputError if it cannot be used now. No message holds the password.
 */
export async function shareRooms(url: string, warn: (message: string) => void): Promise<SharedRooms> {
  const name = `Redis at ${hostOf(url)}`;
  const connections = [new Connection(url, CONNECTION), new Connection(url, CONNECTION)];
  const [publisher, subscriber] = connections;
  const isReady = () => connections.every(({ status }) => status === "ready");
  const close = () => connections.forEach((connection) => connection.disconnect());
  // Every failed attempt to connect is an error event. One warning for each outage is enough.
  for (const connection of connections) connection.on("error", () => {});
  try {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    await Promise.all(connections.map((connection) => once(connection, "ready", { signal })));
    await publisher.publish(CHANNEL_PREFIX, "");
  } catch (error) {
    close();
    throw explain(error as NodeJS.ErrnoException, name);
  }

  let wasReady = true;
  function tellChange(): void {
    if (isReady() === wasReady) return;
    wasReady = !wasReady;
    warn(wasReady ? `${name} is back.` : `${name} is lost. Rooms are not shared until it is back.`);
  }
  for (const connection of connections) connection.on("reconnecting", tellChange).on("ready", tellChange);

  class Adapter extends RedisAdapter {
    constructor(namespace: Namespace) {
      super(namespace, publisher, subscriber, { key: CHANNEL_PREFIX, publishOnSpecificResponseChannel: true });
    }

    override async serverCount(): Promise<number> {
      return isReady() ? super.serverCount().catch(() => 1) : 1;
    }
  }

  return {
    attach: (io) => void io.adapter(Adapter),
    trouble: () => (isReady() ? undefined : "Redis cannot be reached."),
    close,
  };
}

function hostOf(url: string): string {
  try {
    // Throws at a stray percent sign, as ioredis would later.
    decodeURIComponent(url);
    const { protocol, host, pathname, search, hash } = new URL(url);
    if (/^rediss?:$/.test(protocol) && host && /^\/?\d*$/.test(pathname) && !(search + hash).includes("@")) return host;
  } catch {
    // The parser's own error would repeat the password.
  }
  throw new InputError(
    "--redis is not a Redis URL. Write redis://[USER:PASSWORD@]HOST[:PORT], or rediss:// for TLS, and percent-encode the password.",
  );
}

/** Repeats only an error's code: Redis quotes some commands back, with their arguments. */
function explain({ code, message }: NodeJS.ErrnoException, name: string): InputError {
  const refusal = /^(WRONGPASS|NOAUTH|NOPERM)\b/.exec(message)?.[0];
  if (refusal) {
    return new InputError(
      `${name} refused this server (${refusal}). Give --redis the user and password of an account that may publish and subscribe.`,
    );
  }
  const cause = code === undefined || code === "ABORT_ERR" ? "no answer from a Redis" : code;
  return new InputError(`Cannot reach ${name} (${cause}). Start it, correct --redis, or leave --redis out.`);
}
