// Preloaded in a child process, to raise the signals that its parent names. On Windows, sending a real one kills outright.

import { isMainThread } from "node:worker_threads";

if (isMainThread) {
  process.on("message", (signal) => process.emit(signal, signal));
  process.channel.unref();
}
