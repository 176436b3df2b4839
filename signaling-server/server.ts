import { once } from "node:events";
import { createServer } from "node:http";
import { createServer as createSecureServer } from "node:https";
import type { AddressInfo, Socket } from "node:net";
import { Server } from "socket.io";
import { InputError } from "../shared/input-error.ts";
import { MAX_SIGNALING_BYTES } from "../shared/wire/signaling.ts";
import { clientAddress, type Urls, watchUrls } from "./addresses.ts";
import type { Certificate } from "./certificate.ts";
import { countPacketsAsPongs, HEARTBEAT } from "./heartbeat.ts";
import { groups } from "./members.ts";
import { publishedMobileNet, type PublishedModel } from "./mobilenet.ts";
import { type RoomServer, serveRooms } from "./rooms.ts";
import { route } from "./routes.ts";

/** Node's 5 s start when the system has taken a file's last bytes, which a slow phone gets much later. */
const KEEP_ALIVE_MS = 75_000;

export interface ServerOptions {
  /** 0 picks a free one. */
  readonly port: number;
  /** Every address of this machine, unless given. */
  readonly host?: string;
  /** The built pages. */
  readonly clientDir: string;
  /** What pages get when they ask for MobileNet. By default, the published one. */
  readonly mobileNet?: PublishedModel;
  /** With one, the server speaks https only. */
  readonly certificate?: Certificate;
  /** None by default, so that no third party is contacted. */
  readonly iceServers?: readonly RTCIceServer[];
  /** The URL of a Redis through which to share rooms with other servers. */
  readonly redis?: string;
  /** Every client comes through one reverse proxy, whose X-Forwarded-For is believed. */
  readonly trustProxy?: boolean;
  /** Hears the new `lanUrls` when this machine changes network. */
  readonly onLanUrls?: (lanUrls: string[]) => void;
  readonly warn?: (message: string) => void;
}

export interface RunningServer extends Urls {
  readonly port: number;
  close(): Promise<void>;
}

/** @throws InputError if the port, the host or the Redis cannot be used. */
export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const {
    clientDir,
    mobileNet = publishedMobileNet(),
    certificate,
    iceServers = [],
    trustProxy = false,
    warn = () => {},
  } = options;
  const redis =
    options.redis === undefined ? undefined : await (await import("./redis.ts")).shareRooms(options.redis, warn);
  const listener = route({ clientDir, mobileNet, warn, behindProxy: trustProxy, trouble: () => redis?.trouble() });
  const http = certificate ? createSecureServer(certificate, listener) : createServer(listener);
  http.keepAliveTimeout = KEEP_ALIVE_MS;
  const connections = new Set<Socket>();
  http.on("connection", (socket: Socket) => connections.add(socket.once("close", () => connections.delete(socket))));
  try {
    await once(http.listen(options.port, options.host), "listening");
  } catch (error) {
    redis?.close();
    throw explain(error as NodeJS.ErrnoException, options);
  }
  const address = http.address() as AddressInfo;
  const io: RoomServer = new Server(http, { ...HEARTBEAT, serveClient: false, maxHttpBufferSize: MAX_SIGNALING_BYTES });
  redis?.attach(io);
  countPacketsAsPongs(io);
  // A join link must not lead around the proxy.
  const offered = (): string[] => (trustProxy ? [] : urls.current.lanUrls);
  const urls = watchUrls(address, certificate ? "https" : "http", ({ lanUrls }) => {
    io.local.to(groups.allHosts).emit("moved", offered());
    options.onLanUrls?.(lanUrls);
  });
  serveRooms(io, {
    lanUrls: offered,
    iceServers,
    addressOf: ({ handshake }) => clientAddress(handshake, trustProxy),
  });
  return {
    localUrl: urls.current.localUrl,
    get lanUrls() {
      return urls.current.lanUrls;
    },
    port: address.port,
    async close() {
      urls.stop();
      // A download in progress, or a connection that a browser opened in advance, would hold the close up.
      const stopped = once(http.close(), "close");
      for (const socket of connections) socket.destroy();
      await Promise.all([stopped, io.close()]);
      redis?.close();
    },
  };
}

function explain(error: NodeJS.ErrnoException, { port, host }: ServerOptions): Error {
  if (error.code === "EADDRINUSE") {
    return new InputError(
      `Port ${port} is in use. Stop what is using it, or pass another --port (0 picks a free one).`,
    );
  }
  if (error.code === "EACCES") {
    return new InputError(`This user may not listen on port ${port}. Pass another --port, from 1024 up.`);
  }
  if (error.code === "ERR_SOCKET_BAD_PORT") {
    return new InputError(`There is no port ${port}. Pass a whole number from 0 to 65535 as --port.`);
  }
  if (host !== undefined) {
    return new InputError(
      `Cannot listen on "${host}" (${error.code}). Pass an address of this machine as --host, or leave it out.`,
    );
  }
  return error;
}
