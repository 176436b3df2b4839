import type { Clock } from "../../link/clock.ts";
import type { Aggregator } from "./aggregator.ts";
import type { Broadcast } from "./broadcast.ts";
import type { ModelState } from "./model-state.ts";
import type { RoundCollector } from "./round-collector.ts";
import type { DecodedRound } from "./round-result.ts";
import type { Validation, Validator } from "./validator.ts";
import type { WorkTimer } from "./work-timer.ts";

export interface Loop {
  readonly clock: Clock;
  readonly work: WorkTimer;
  readonly model: ModelState;
  readonly broadcast: Broadcast;
  readonly collector: RoundCollector;
  readonly validator: Validator;
  readonly aggregator: Aggregator;
  /** Waits out any pause. Resolves to false once the run is over. */
  readonly mayBegin: () => Promise<boolean>;
  /** Sets aside whatever the validator has found at fault. */
  readonly onValidation: (validation: Validation) => void;
  readonly onStep: (result: DecodedRound, ms: number) => void;
}

/** The only training loop: broadcast, collect, validate, aggregate, step. */
export async function runRounds(loop: Loop): Promise<void> {
  const { clock, work, model, broadcast, collector, validator, aggregator } = loop;
  while (await loop.mayBegin()) {
    const began = clock.now();
    work.time(() => broadcast.publish(model.state));

    let validation: Validation | undefined;
    for (let attempt = 0; !validation?.accepted; attempt++) {
      const result = await collector.collect(model.state, attempt, validation?.avoid);
      if (!result) return;
      validation = await validator.validate(result, model.state.usualScale);
      loop.onValidation(validation);
    }

    const { accepted } = validation;
    work.time(() => model.step(aggregator.aggregate(accepted)));
    const ms = clock.now() - began;
    model.finishRound({ ms, memory: accepted.decoding.memory, workersCopy: broadcast.copy });
    loop.onStep(accepted, ms);
  }
}
