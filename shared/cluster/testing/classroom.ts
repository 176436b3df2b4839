import { range } from "../../coding/lists.ts";
import { toBatch } from "../../data/batch.ts";
import { parseJob } from "../../job.ts";
import type { Link } from "../../link/link.ts";
import { unseal } from "../../wire/envelope.ts";
import { toCoordinator, type ToCoordinator } from "../../wire/messages.ts";
import type { ClusterEvent } from "../events.ts";
import { planCode } from "../plan.ts";
import { VirtualCluster } from "../virtual-cluster.ts";
import { TOY_PARAMETERS, toyDataset, toyEvaluate, toyPass, toyTrainer } from "./toy.ts";

const HANG_MS = 10 * 60_000;

/** Settings under which an exact run is plain gradient descent on all the rows. */
export const FULL_BATCH = { batch: 1000, optimizer: "sgd", lr: 0.5, precision: "float32" };

/** The weights that `FULL_BATCH` must reach. */
export function descend(rounds: number, rows = toyDataset.train): Float32Array {
  let weights = new Float32Array(TOY_PARAMETERS);
  for (let round = 0; round < rounds; round++) {
    const { gradient } = toyPass(weights, toBatch(rows));
    weights = weights.map((weight, at) => weight - FULL_BATCH.lr * gradient[at]);
  }
  return weights;
}

export function relativeDistance(actual: Float32Array, expected: Float32Array): number {
  return Math.hypot(...actual.map((value, at) => value - expected[at])) / Math.hypot(...expected);
}

/** A link that can be frozen, as a locked phone's is: what either side says waits until it thaws. */
function freezable(link: Link, onSend: (message: ToCoordinator) => void) {
  let held: (() => void)[] | undefined;
  const pass = (action: () => void) => (held ? void held.push(action) : action());
  return {
    kind: link.kind,
    listen: (listener: Parameters<Link["listen"]>[0]) =>
      link.listen({
        onMessage: (message) => pass(() => listener.onMessage(message)),
        onClose: (reason) => pass(() => listener.onClose(reason)),
      }),
    send(message: Uint8Array) {
      onSend(unseal(toCoordinator, message));
      return new Promise<void>((resolve) => pass(() => void link.send(message).then(resolve)));
    },
    close: () => pass(() => link.close()),
    freeze: () => void (held ??= []),
    thaw() {
      const actions = held ?? [];
      held = undefined;
      for (const action of actions) action();
    },
  };
}

/** A virtual cluster on the toy problem, with a worker for every seat. */
export function classroom(settings: Record<string, unknown>) {
  const job = parseJob({ rounds: 20, ...settings });
  const events: ClusterEvent[] = [];
  const cues = new Map<number, () => void>();
  const cluster = new VirtualCluster({
    openTrainer: () => Promise.resolve({ trainer: toyTrainer() }),
    emit(event) {
      events.push(event);
      if (event.type === "round") cues.get(event.record.round)?.();
    },
  });
  function join(worker = cluster.createWorker()) {
    const sending = new Set<(message: ToCoordinator) => void>();
    const link = freezable(cluster.connect(), (message) => sending.forEach((watcher) => watcher(message)));
    return { worker, link, sending, parted: worker.serve(link) };
  }
  const model = { architecture: "toy", weights: new Float32Array(TOY_PARAMETERS) };
  return {
    cluster,
    events,
    join,
    devices: range(planCode(job).design.seats).map(() => join()),
    /** Does something `ms` after a round has ended, which is during the next. */
    after(round: number, ms: number, action: () => void) {
      cues.set(round, () => cluster.clock.after(ms, action));
    },
    train: () => cluster.train({ job, dataset: toyDataset, model, evaluate: toyEvaluate }, HANG_MS),
  };
}
