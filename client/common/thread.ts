import { type Remote, wrap } from "comlink";
import { describeCrash } from "./browsers.ts";

type Methods = Record<string | symbol, (...args: unknown[]) => Promise<unknown>>;

/** The methods that a Web Worker exposes. If it fails before its first answer, they reject instead of hanging. */
export function connectThread<Api>(
  worker: Worker,
  onCrash: (problem: string, lostScript: boolean) => void,
): Remote<Api> {
  let answered = false;
  worker.addEventListener("message", () => (answered = true), { once: true });
  const failedToStart = new Promise<never>((_, reject) => {
    worker.addEventListener("error", ({ message }) => {
      const cause = message || "a Web Worker's script did not load";
      const problem = describeCrash(cause);
      onCrash(problem, cause.endsWith("script did not load"));
      if (!answered) reject(new Error(problem));
    });
  });
  // There may be no call to reject.
  failedToStart.catch(() => {});
  return new Proxy(wrap(worker) as unknown as Methods, {
    get(methods, name) {
      if (answered || name === "then" || typeof name === "symbol") return methods[name];
      return (...args: unknown[]) => Promise.race([methods[name](...args), failedToStart]);
    },
  }) as unknown as Remote<Api>;
}
