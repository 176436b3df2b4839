import { once } from "node:events";
import { parentPort, Worker } from "node:worker_threads";
import { messageOf } from "../shared/input-error.ts";

type Reply = { result: unknown } | { problem: string };

export interface Thread<Request> {
  /** Calls must not overlap. Rejects if the thread fails or ends. */
  ask<Result>(request: Request): Promise<Result>;
  close(): Promise<unknown>;
}

/** Starts a script that calls `answerRequests`. The build puts each such script beside every chunk. */
export function startThread<Request>(script: string): Thread<Request> {
  // The caller's own flags, such as --input-type, need not suit a thread.
  const thread = new Worker(new URL(/* @vite-ignore */ script, import.meta.url), { execArgv: [] });
  const ended = new AbortController();
  thread.on("error", (error) => ended.abort(error)).on("exit", () => ended.abort(new Error("its thread has ended")));
  const { signal } = ended;
  return {
    async ask<Result>(request: Request) {
      thread.postMessage(request);
      const [reply] = (await once(thread, "message", { signal }).catch((error: unknown) => {
        throw signal.reason ?? error;
      })) as [Reply];
      if ("problem" in reply) throw new Error(reply.problem);
      return reply.result as Result;
    },
    close: () => thread.terminate(),
  };
}

export function answerRequests<Request>(handle: (request: Request) => Promise<unknown>): void {
  const reply = (message: Reply) => parentPort?.postMessage(message);
  parentPort?.on("message", (request: Request) => {
    handle(request).then(
      (result) => reply({ result }),
      (error: unknown) => reply({ problem: messageOf(error) }),
    );
  });
}
