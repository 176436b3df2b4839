import { setTimeout } from "node:timers/promises";
import { Coordinator } from "../shared/cluster/coordinator/coordinator.ts";
import type { Emit } from "../shared/cluster/events.ts";
import { testRows } from "../shared/data/split.ts";
import type { Job } from "../shared/job.ts";
import { startBackend } from "../shared/learning/backends.ts";
import { systemClock } from "../shared/link/clock.ts";
import { type HostedRoom, hostRoom } from "../shared/link/host-room.ts";
import { startServer } from "../signaling-server/server.ts";
import { clientDir } from "./client-dir.ts";
import type { EvaluatorRequest } from "./evaluator-thread.ts";
import { finishRun, openModel } from "./local-run.ts";
import type { TrainingResult } from "./result.ts";
import type { ClusterOptions } from "./run-job.ts";
import { startThread } from "./thread.ts";
import { startTrainerThread } from "./threaded-trainer.ts";
import { installWebRtc } from "./webrtc.ts";

/** For the last messages to pass through the relay, so that workers learn that the run is over. */
const GOODBYE_MS = 200;
const NO_WEBRTC = "The optional package node-datachannel did not load, so workers go through the server's relay.";

/** Trains on the devices that join a room, with its server and its coordinator in this process. */
export async function trainInRoom(job: Job, options: ClusterOptions): Promise<TrainingResult> {
  const { emit = () => {}, signal, ...request } = options;
  const { task } = request.dataset;
  await startBackend("auto");
  const model = await openModel(job, options);
  const { architecture } = model;
  const evaluator = startThread<EvaluatorRequest>("evaluator-thread.js");
  const auditor = job.verify && job.shards === "dealt" ? startTrainerThread() : undefined;
  try {
    await evaluator.ask({ type: "open", architecture, task, test: testRows(request.dataset, job.shards) });
    return await withRoom(emit, (coordinator) => {
      const training = coordinator.train({
        ...{ ...request, job, model, openTrainer: auditor?.openTrainer },
        evaluate: (weights) => evaluator.ask({ type: "evaluate", weights }),
      });
      return finishRun(training, { coordinator, architecture, dataset: request.dataset, signal });
    });
  } finally {
    await Promise.all([evaluator.close(), auditor?.close()]);
  }
}

/** Serves a room on a free port. Both are gone when it settles. */
async function withRoom<Result>(emit: Emit, use: (coordinator: Coordinator) => Promise<Result>): Promise<Result> {
  if (!(await installWebRtc())) emit({ type: "notice", message: NO_WEBRTC });
  const server = await startServer({ port: 0, clientDir: clientDir() });
  const coordinator = new Coordinator({ clock: systemClock, emit });
  let room: HostedRoom | undefined;
  let announced: string | undefined;
  try {
    room = await hostRoom({
      origin: server.localUrl,
      onLink: (link) => coordinator.accept(link),
      onProblem: (message) => emit({ type: "notice", message }),
      onReach({ joinUrls: [joinUrl] }) {
        if (joinUrl !== announced) emit({ type: "room", joinUrl: (announced = joinUrl) });
      },
    });
    return await use(coordinator);
  } finally {
    coordinator.close();
    room?.close();
    await setTimeout(GOODBYE_MS);
    await server.close();
  }
}
