import { proxy, type Remote, transfer } from "comlink";
import type { Access } from "../../shared/cluster/coordinator/access-list.ts";
import type { ClusterEvent } from "../../shared/cluster/events.ts";
import { hostRoom } from "../../shared/link/host-room.ts";
import { lendLink } from "../../shared/link/port-link.ts";
import { SITE_URL } from "../common/site.ts";
import { connectThread } from "../common/thread.ts";
import type { CoordinatorEngine, EngineThread } from "./engine.ts";
import { JoinLink } from "./lobby/join-link.ts";

/** A page's session joins its engine, which is the Web Worker that runs the cluster's code, to a room. */
export interface Session {
  readonly code: string;
  /** The current join link. Follow `link` for changes. */
  readonly joinUrl: string;
  readonly link: JoinLink;
  /** Opens the same room again. */
  readonly secret: string;
  readonly engine: Remote<CoordinatorEngine>;
}

interface SessionOptions {
  /** Whether the next run would train on MNIST, which is then made ready as soon as a device joins. */
  readonly usesMnist: () => boolean;
  /** Opens an earlier room again. */
  readonly earlierSecret?: string;
  readonly access?: Access;
  readonly onAccess?: (access: Access) => void;
}

/** Opens a room and starts its coordinator. Peer connections must live on the main thread, which only relays. */
export async function openSession(
  onEvents: (events: ClusterEvent[]) => unknown,
  { usesMnist, earlierSecret, access, onAccess }: SessionOptions,
): Promise<Session> {
  const thread = new Worker(new URL("./engine.ts", import.meta.url), { type: "module" });
  const { open } = connectThread<EngineThread>(thread, (message) => onEvents([{ type: "notice", message }]));
  const engine = await open(proxy(onEvents), access, onAccess && proxy(onAccess));
  const link = new JoinLink();
  const { code, secret } = await hostRoom({
    origin: SITE_URL,
    secret: earlierSecret,
    onProblem: (message) => onEvents([{ type: "notice", message }]),
    onReach: (reachability) => link.update(reachability),
    onLink(toDevice) {
      const lent = lendLink(toDevice);
      void engine.accept(transfer(lent, [lent.port]));
      if (usesMnist()) void engine.warmUp();
    },
  });
  return {
    code,
    get joinUrl() {
      return link.view.value.joinUrl;
    },
    link,
    secret,
    engine,
  };
}
