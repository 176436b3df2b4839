import { InputError } from "../shared/input-error.ts";

const LAST_PORT = 65_535;
/** The URLs of RFC 7064 and 7065, which have no place for credentials, with those of an http URL added. */
const ICE_URL =
  /^(?<scheme>stuns?|turns?):(?:\/\/)?(?:(?<login>.*)@)?(?<host>[a-z\d][\w.-]*|\[[\da-f:.]+\])(?::(?<port>\d+))?(?<query>\?transport=(?:udp|tcp))?$/i;
const FORMS = "Write stun:HOST[:PORT] or turn:USER:PASSWORD@HOST[:PORT][?transport=tcp].";
const ESCAPES = "In a user or password, write a comma as %2C, a colon as %3A and a percent sign as %25.";

/**
 * Reads the values of `--ice`, each one URL or several with commas between.
 * @throws InputError that names a bad URL by its place, since any part of it may be a password.
 */
export function readIceServers(values: readonly string[]): RTCIceServer[] {
  const urls = values.flatMap((value) => value.split(","));
  return urls.map((url, index) => readIceServer(url.trim(), `URL ${index + 1} of --ice`));
}

function readIceServer(url: string, name: string): RTCIceServer {
  const parts = ICE_URL.exec(url)?.groups;
  if (!parts) throw new InputError(`${name} is not a STUN or TURN address. ${FORMS} ${ESCAPES}`);
  const { scheme, login, host, port, query = "" } = parts;
  if (port && (Number(port) < 1 || Number(port) > LAST_PORT)) {
    throw new InputError(`${name} has an impossible port. Use one from 1 to ${LAST_PORT}.`);
  }
  const urls = `${scheme}:${host}${port ? `:${port}` : ""}${query}`.toLowerCase();
  if (urls.startsWith("turn")) return { urls, ...readLogin(login, name) };
  if (login || query) throw new InputError(`${name} is a STUN server, which takes no user or transport. ${FORMS}`);
  return { urls };
}

function readLogin(login: string | undefined, name: string): Pick<RTCIceServer, "username" | "credential"> {
  const [, user, password] = /^([^:]+):(.+)$/.exec(login ?? "") ?? [];
  if (!password) throw new InputError(`${name} is a TURN server, which needs a user and a password. ${FORMS}`);
  try {
    return { username: decodeURIComponent(user), credential: decodeURIComponent(password) };
  } catch {
    throw new InputError(`${name} has a stray percent sign. ${ESCAPES}`);
  }
}
