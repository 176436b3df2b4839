import { RateLimiterMemory } from "rate-limiter-flexible";
import { InputError } from "../shared/input-error.ts";
import { RELAY_WINDOW_BYTES } from "../shared/wire/signaling.ts";

/** Each server counts for itself, except for the guests in a room. */
export const LIMITS = {
  rooms: 1000,
  roomsPerAddress: 50,
  guestsPerRoom: 256,
  // For each network address.
  hostingsPerMinute: 120,
  codesPerMinute: 100,
  // For each connection.
  requestsPerSecond: 20,
  offersPerMinute: 60,
  guestSignalsPerSecond: 300,
  hostSignalsPerSecond: 5000,
  parcelsPerSecond: 20_000,
  unreadBytes: 64 * 2 ** 20,
  // Relayed and not yet confirmed. Between two devices, there is room for what closed links have left on the way.
  relayBytesPerPair: 4 * RELAY_WINDOW_BYTES,
  relayBytes: 256 * 2 ** 20,
  // How long a recipient may confirm nothing at all.
  silenceMs: 45_000,
  // How long one parcel may take to another server's client, whose progress this server cannot see.
  remoteConfirmMs: 120_000,
};
export type Limits = typeof LIMITS;

export const SECOND = 1;
export const MINUTE = 60;
const HOUR = 3600;

/** Counts one use by `key`, and rejects with an InputError if that is one too many. */
export type Allowance = (key: string) => Promise<unknown>;

export function allowance(uses: number, seconds: number, problem = "too many messages were sent"): Allowance {
  const limiter = new RateLimiterMemory({ points: uses, duration: seconds });
  return (key) => limiter.consume(key).catch(() => Promise.reject(new InputError(problem)));
}

/**
 * Limits the different codes that an address tries. To repeat one tells a guesser next to nothing, and it is what
 * a class behind one address does. A right code counts too, or being refused would only mean a wrong guess.
 */
export function guessLimit(codesPerMinute: number): (address: string, code: string) => Promise<void> {
  const problem = "Too many room codes were tried from this network. Check the code, and try again in a minute.";
  const spend = allowance(codesPerMinute, MINUTE, problem);
  const tried = new Map<string, Promise<unknown>>();
  return async (address, code) => {
    const key = `${address}/${code}`;
    const verdict = tried.get(key) ?? spend(address);
    if (!tried.has(key)) {
      tried.set(key, verdict);
      const forget = () => tried.delete(key);
      verdict.then(() => setTimeout(forget, HOUR * 1000).unref(), forget);
    }
    await verdict;
  };
}
