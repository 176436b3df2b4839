import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { Server } from "socket.io";
import { InputError } from "../shared/input-error.ts";
import { MAX_SIGNALING_BYTES } from "../shared/wire/signaling.ts";
import { type Urls, urlsOf } from "./addresses.ts";
import { serveFiles } from "./files.ts";
import { type RoomServer, serveRooms } from "./rooms.ts";

export interface ServerOptions {
  /** 0 picks a free one. */
  readonly port: number;
  /** Every address of this machine, unless given. */
  readonly host?: string;
  /** The built pages. */
  readonly clientDir: string;
}

export interface RunningServer extends Urls {
  readonly port: number;
  close(): Promise<void>;
}

/** @throws InputError if the port or the host cannot be used. */
export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const http = createServer(serveFiles(options.clientDir));
  try {
    await once(http.listen(options.port, options.host), "listening");
  } catch (error) {
    throw explain(error as NodeJS.ErrnoException, options);
  }
  const address = http.address() as AddressInfo;
  const urls = urlsOf(address);
  const io: RoomServer = new Server(http, { serveClient: false, maxHttpBufferSize: MAX_SIGNALING_BYTES });
  serveRooms(io, urls.lanUrls.at(0));
  return {
    ...urls,
    port: address.port,
    async close() {
      // A download in progress, or a connection that a browser opened in advance, would hold the close up.
      const stopped = once(http.close(), "close");
      http.closeAllConnections();
      await Promise.all([stopped, io.close()]);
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
