import { messageOf } from "../../input-error.ts";
import { type Clock, sleep } from "../../link/clock.ts";
import type { Link } from "../../link/link.ts";
import type { LinkEnd } from "./worker.ts";

/** The wait between attempts doubles from the first to the longest. */
const RETRY_MS = { first: 250, longest: 4000 };
/** A link that lasted this long was a success, so the next attempt comes soon. */
const STEADY_MS = 10_000;
const GIVE_UP_MS = 30 * 60_000;

export interface ReconnectOptions {
  readonly clock: Clock;
  readonly connect: () => Promise<Link>;
  readonly serve: (link: Link) => Promise<LinkEnd>;
  /** Told why there is no link while it tries again, and null once there is one. */
  readonly onOutage: (reason: string | null) => void;
  /** After this it connects no more. The caller closes any link that is open. */
  readonly signal: AbortSignal;
}

/** Serves a coordinator over one link after another. Resolves to why it stopped, or to null if it was aborted. */
export async function stayConnected({
  clock,
  connect,
  serve,
  onOutage,
  signal,
}: ReconnectOptions): Promise<string | null> {
  let [wait, lastServed] = [RETRY_MS.first, clock.now()];
  while (!signal.aborted) {
    let reason: string;
    try {
      const link = await connect();
      if (signal.aborted) {
        link.close();
        break;
      }
      onOutage(null);
      const began = clock.now();
      const end = await serve(link);
      if (end.refused) return end.reason;
      lastServed = clock.now();
      if (lastServed - began >= STEADY_MS) wait = RETRY_MS.first;
      reason = `The link to the coordinator ended: ${end.reason}.`;
    } catch (error) {
      reason = messageOf(error);
      if (clock.now() - lastServed > GIVE_UP_MS) return `${reason} Gave up after ${GIVE_UP_MS / 60_000} minutes.`;
    }
    if (signal.aborted) break;
    onOutage(reason);
    await sleep(clock, wait);
    wait = Math.min(2 * wait, RETRY_MS.longest);
  }
  return null;
}
