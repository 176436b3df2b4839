import { toBatch } from "../../data/batch.ts";
import type { Rows } from "../../data/dataset.ts";
import { parseJob } from "../../job.ts";
import { memoryLinks } from "../../link/memory-link.ts";
import { range } from "../../lists.ts";
import type { RunRequest } from "../coordinator/run-request.ts";
import type { ClusterEvent, Emit } from "../events.ts";
import { planCode } from "../plan.ts";
import { VirtualCluster } from "../simulation/virtual-cluster.ts";
import type { ShardCache } from "../worker/shard-store.ts";
import type { ClusterWorker, WorkerOptions } from "../worker/worker.ts";
import { TamperedLink } from "./tampered-link.ts";
import { TOY_PARAMETERS, TOY_SHAPES, toyDataset, toyEvaluate, toyPass, toyTrainer } from "./toy.ts";

const HANG_MS = 10 * 60_000;

/** Settings under which an exact run is plain gradient descent on all the rows. */
export const FULL_BATCH = { batch: 1000, optimizer: "sgd", lr: 0.5, precision: "float32" };

/** The weights that `FULL_BATCH` must reach. */
export function descend(
  rounds: number,
  rows = toyDataset.train,
  weights = new Float32Array(TOY_PARAMETERS),
): Float32Array {
  for (let round = 0; round < rounds; round++) {
    const { gradient } = toyPass(weights, toBatch(rows));
    weights = weights.map((weight, at) => weight - FULL_BATCH.lr * gradient[at]);
  }
  return weights;
}

export function relativeDistance(actual: Float32Array, expected: Float32Array): number {
  return Math.hypot(...actual.map((value, at) => value - expected[at])) / Math.hypot(...expected);
}

function memoryCache(): ShardCache {
  const shards = new Map<string, Rows>();
  return {
    digests: () => Promise.resolve([...shards.keys()]),
    get: (digest) => Promise.resolve(shards.get(digest)),
    put: (digest, rows) => Promise.resolve(void shards.set(digest, rows)),
  };
}

/** A virtual cluster on the toy problem, with a worker for every seat unless `devices` says otherwise. */
export function classroom(
  settings: Record<string, unknown>,
  devices?: Partial<WorkerOptions>[],
  hardware = {},
  more = {},
) {
  const job = parseJob({ rounds: 20, ...settings });
  const code = planCode(job);
  const events: ClusterEvent[] = [];
  const cues = new Map<number, () => void>();
  const cluster = new VirtualCluster({
    hardware,
    ...more,
    openTrainer: () => Promise.resolve({ trainer: toyTrainer() }),
    emit(event) {
      events.push(event);
      room.onEvent?.(event);
      if (event.type === "round") cues.get(event.record.round)?.();
    },
  });
  let arrivals = 0;
  const byAddress = new Map<string, ClusterWorker>();
  function dial(address: string) {
    const [near, far] = memoryLinks(cluster.clock);
    byAddress.get(address)?.accept(far);
    return Promise.resolve(near);
  }
  function join(options: Partial<WorkerOptions> = {}) {
    const address = `address ${arrivals}`;
    const identity = { token: `token ${arrivals++}`, cache: memoryCache(), peers: { address, dial }, ...options };
    const worker = cluster.createWorker(identity);
    byAddress.set(identity.peers.address, worker);
    const link = new TamperedLink(cluster.connect());
    return { identity, worker, link, parted: worker.serve(link) };
  }
  const model = { architecture: "toy", shapes: TOY_SHAPES, weights: new Float32Array(TOY_PARAMETERS) };
  const room = {
    job,
    code,
    cluster,
    events,
    onEvent: undefined as Emit | undefined,
    join,
    /** A new worker with the device's token and cache. */
    reload: (device: { identity: Partial<WorkerOptions> }) => join(device.identity),
    devices: (devices ?? range(code.design.seats).map(() => ({}))).map((options) => join(options)),
    /** Does something `ms` after a round has ended, which is during the next. */
    after(round: number, ms: number, action: () => void) {
      cues.set(round, () => cluster.clock.after(ms, action));
    },
    latest: (type: ClusterEvent["type"]) => events.findLast((event) => event.type === type),
    notices: () => events.flatMap((event) => (event.type === "notice" ? [event.message] : [])).join("\n"),
    train: (more: Partial<RunRequest> = {}) =>
      cluster.train({ job, dataset: toyDataset, model, evaluate: toyEvaluate, ...more }, HANG_MS),
  };
  return room;
}
