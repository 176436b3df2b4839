import { setTimeout } from "node:timers/promises";
import type { AccountStore } from "../../shared/cluster/worker/privacy-account.ts";
import { stayConnected } from "../../shared/cluster/worker/reconnect.ts";
import type { Conditions } from "../../shared/cluster/worker/status.ts";
import { ClusterWorker } from "../../shared/cluster/worker/worker.ts";
import type { DataFile } from "../../shared/data/dataset.ts";
import { InputError, messageOf } from "../../shared/input-error.ts";
import { systemClock } from "../../shared/link/clock.ts";
import { type JoinedRoom, joinRoom } from "../../shared/link/join-room.ts";
import type { Link } from "../../shared/link/link.ts";
import { drawSecret } from "../../shared/link/signaling-client.ts";
import { startTrainerThread } from "../../training/threaded-trainer.ts";
import { installWebRtc } from "../../training/webrtc.ts";
import { warn } from "../printable.ts";
import { readOwnRows } from "./own-rows.ts";
import { describeCopies, StatusPrinter } from "./status-printer.ts";

/** For the goodbye to leave, so that the coordinator need not wait for this device. */
const GOODBYE_MS = 200;
const NO_WEBRTC =
  "The optional package node-datachannel did not load, so this device goes through the server's relay, and can neither make nor hold copies.";

interface JoinOptions {
  readonly origin: string;
  readonly code: string;
  readonly name: string;
  readonly files?: readonly DataFile[];
  readonly copies: number;
  readonly conditions: Conditions;
  readonly accountStore?: AccountStore;
  readonly signal: AbortSignal;
}

/**
 * Works in a room until the signal comes.
 * @throws InputError if the room is not there, or the files do not suit its task.
 */
export async function runWorker(options: JoinOptions): Promise<void> {
  const { origin, code, name, files, copies, conditions, accountStore, signal } = options;
  const direct = await installWebRtc();
  if (!direct) warn(NO_WEBRTC);
  const onPeerLink = (link: Link) => worker.accept(link);
  const room = await joinRoom({ origin, code, onPeerLink }).catch((error: unknown) => {
    throw new InputError(messageOf(error), { cause: error });
  });
  const printer = new StatusPrinter(files !== undefined);
  const mismatch = new AbortController();
  const thread = startTrainerThread();
  const worker = new ClusterWorker({
    ...{ name, accountStore, clock: systemClock, token: drawSecret(), openTrainer: thread.openTrainer },
    peers: direct ? room : undefined,
    onStatus(status) {
      if (signal.aborted) return;
      if (status.own.problem !== null) mismatch.abort(new InputError(status.own.problem));
      else printer.show(status);
    },
  });
  if (files) {
    printer.say("exposure", describeCopies(direct ? copies : 0));
    worker.insist(conditions);
    worker.allowCopies(copies);
    worker.bring((task) => readOwnRows(files, task, worker, signal));
  }

  const refusal = await serve(room, worker, printer, AbortSignal.any([signal, mismatch.signal]));
  room.close();
  await Promise.all([setTimeout(GOODBYE_MS), thread.close()]);
  mismatch.signal.throwIfAborted();
  if (refusal !== null) throw new Error(refusal);
  printer.say("link", "Left the room.");
}

/** Like `stayConnected`, but leaves at the signal, whatever attempt is under way. */
function serve(
  room: JoinedRoom,
  worker: ClusterWorker,
  printer: StatusPrinter,
  signal: AbortSignal,
): Promise<string | null> {
  return new Promise((resolve, reject) => {
    signal.addEventListener("abort", () => {
      worker.leave();
      resolve(null);
    });
    stayConnected({
      clock: systemClock,
      signal,
      connect: () => room.connect(),
      serve: (link) => worker.serve(link),
      onOutage: (reason) => reason !== null && printer.say("link", `${reason} Trying again.`),
    }).then(resolve, reject);
  });
}
