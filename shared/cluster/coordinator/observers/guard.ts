import { messageOf } from "../../../input-error.ts";
import type { Emit } from "../../events.ts";

/** Tells of the first failure in a spell of them, and of no more until something has worked again. */
export class FailureNotice {
  private failing = false;

  constructor(
    private readonly emit: Emit,
    private readonly describe: (cause: string) => string,
  ) {}

  /** Resolves to nothing if the action fails. */
  async attempt<T>(action: () => Promise<T>): Promise<T | undefined> {
    try {
      const result = await action();
      this.failing = false;
      return result;
    } catch (error) {
      if (!this.failing) this.emit({ type: "notice", message: this.describe(messageOf(error)) });
      this.failing = true;
      return undefined;
    }
  }
}

/** A listener that cannot break what it listens to. It hears of its own first failure, and goes on getting events. */
export function guardListener(listener: (event: Parameters<Emit>[0]) => unknown): Emit {
  let told = false;
  function onFailure(error: unknown): void {
    if (told) return;
    told = true;
    emit({ type: "notice", message: `A listener to the run's events failed (${messageOf(error)}). Training goes on.` });
  }
  const emit: Emit = (event) => {
    try {
      const result = listener(event);
      if (result instanceof Promise) result.catch(onFailure);
    } catch (error) {
      onFailure(error);
    }
  };
  return emit;
}
