import { proxy } from "comlink";
import { messageOf } from "../../../shared/input-error.ts";
import { connectThread } from "../../common/thread.ts";
import type { ParsedData, ReaderThread, RefusedData, Source } from "./reader-thread.ts";

/** Reads the files in a new thread, which is then ended to free its memory. Returns a function that cancels it. */
export function startReading(
  source: Source,
  onActivity: (text: string) => void,
  onDone: (reading: ParsedData | RefusedData) => void,
) {
  const worker = new Worker(new URL("./reader-thread.ts", import.meta.url), { type: "module" });
  let isLive = true;
  function cancel() {
    isLive = false;
    worker.terminate();
  }
  function finish(reading: ParsedData | RefusedData) {
    if (isLive) onDone(reading);
    cancel();
  }
  function onProgress(decoded: number, total: number) {
    if (isLive)
      onActivity(`Reading ${source.name}: image ${decoded.toLocaleString("en")} of ${total.toLocaleString("en")}…`);
  }
  connectThread<ReaderThread>(worker, (problem) => finish({ problem }))
    .read(source, proxy(onProgress))
    .then(finish, (error) => finish({ problem: messageOf(error) }));
  return cancel;
}
