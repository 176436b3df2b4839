import { proxy } from "comlink";
import { messageOf } from "../../../shared/input-error.ts";
import { counted } from "../../../shared/wording.ts";
import { connectThread } from "../../common/thread.ts";
import type { ChosenData } from "./chosen-data.ts";
import type { ParsedData, ReaderThread, Reading, RefusedData, Source } from "./reader-thread.ts";

/** Reads the files in a new thread, which is then ended to free its memory. Returns a function that cancels it. */
export function startReading(
  source: Source,
  reading: Reading,
  onActivity: (text: string) => void,
  onDone: (result: ParsedData | RefusedData) => void,
) {
  const worker = startThread();
  let isLive = true;
  function cancel() {
    isLive = false;
    worker.terminate();
  }
  function finish(result: ParsedData | RefusedData) {
    if (isLive) onDone(result);
    cancel();
  }
  function onProgress(decoded: number, total: number) {
    if (isLive) onActivity(`Reading ${source.name}: ${decoded.toLocaleString("en")} of ${counted(total, "image")}…`);
  }
  connectThread<ReaderThread>(worker, (problem) => finish({ problem }))
    .read(source, reading, proxy(onProgress))
    .then(finish, (error) => finish({ problem: messageOf(error) }));
  return cancel;
}

/** Data that only names the classes which devices are to photograph. */
export function describePhotos(classes: string[]): Promise<ChosenData> {
  const worker = startThread();
  return new Promise<ChosenData>((resolve, reject) => {
    connectThread<ReaderThread>(worker, (problem) => reject(new Error(problem)))
      .describePhotos(classes)
      .then(resolve, reject);
  }).finally(() => worker.terminate());
}

function startThread(): Worker {
  return new Worker(new URL("./reader-thread.ts", import.meta.url), { type: "module" });
}
