import { type Remote, wrap } from "comlink";

/** The interface that a Web Worker exposes. Without `onCrash`, one that fails to load would leave its calls hanging. */
export function connectThread<Api>(worker: Worker, onCrash: (problem: string) => void): Remote<Api> {
  worker.addEventListener("error", ({ message }) => {
    onCrash(`Part of this page stopped working (${message || "a script did not load"}). Reload it.`);
  });
  return wrap<Api>(worker);
}
