import { proxy, type Remote, transfer } from "comlink";
import type { ClusterEvent, Door } from "../../shared/cluster/events.ts";
import { hostRoom } from "../../shared/link/host-room.ts";
import { lendLink } from "../../shared/link/port-link.ts";
import { SITE_URL } from "../common/site.ts";
import { connectThread } from "../common/thread.ts";
import type { CoordinatorEngine } from "./engine.ts";

export interface Session {
  readonly code: string;
  readonly joinUrl: string;
  /** Opens the same room again. */
  readonly secret: string;
  readonly engine: Remote<CoordinatorEngine>;
}

/** Opens a room and starts its coordinator. Peer connections must live on the main thread, which only relays. */
export async function openSession(
  onEvents: (events: ClusterEvent[]) => unknown,
  earlierSecret?: string,
  earlierDoor?: Door,
): Promise<Session> {
  const thread = new Worker(new URL("./engine.ts", import.meta.url), { type: "module" });
  const engine = connectThread<CoordinatorEngine>(thread, (message) => onEvents([{ type: "notice", message }]));
  await engine.follow(proxy(onEvents));
  if (earlierDoor) await engine.restoreDoor(earlierDoor);
  const { code, joinUrl, secret } = await hostRoom({
    origin: SITE_URL,
    secret: earlierSecret,
    onProblem: (message) => onEvents([{ type: "notice", message }]),
    onLink(link) {
      const lent = lendLink(link);
      void engine.accept(transfer(lent, [lent.port]));
    },
  });
  return { code, joinUrl, secret, engine };
}
