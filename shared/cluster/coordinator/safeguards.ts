import type { Clock } from "../../link/clock.ts";
import type { RunCodecs } from "../codecs.ts";
import type { Emit } from "../events.ts";
import type { TrainingState } from "../training-state.ts";
import { type Aggregator, DecodingAggregator } from "./aggregator.ts";
import type { Broadcast } from "./broadcast.ts";
import { Inquiry } from "./inquiry.ts";
import { DealtShards } from "./placement/dealt-shards.ts";
import type { RunControl } from "./run-control.ts";
import type { RunRequest } from "./run-request.ts";
import type { Seating } from "./seating.ts";
import { SecureSum, SUM_AGGREGATOR } from "./secure-sum.ts";
import { ReplyValidator, type Validator } from "./validator.ts";
import { byAudit, byHolders } from "./verification/arbiters.ts";
import { Auditor } from "./verification/auditor.ts";
import { Verifier } from "./verification/verifier.ts";

interface SafeguardOptions {
  readonly clock: Clock;
  readonly emit: Emit;
  readonly request: RunRequest;
  readonly control: RunControl;
  readonly seating: Seating;
  readonly codecs: RunCodecs;
  readonly broadcast: Broadcast;
  readonly state: TrainingState;
}

/** The validator and the aggregator that a job asks for: plain ones, or those of `--verify` or `--secure`. */
export class Safeguards {
  readonly inquiry: Inquiry;
  readonly aggregator: Aggregator;
  readonly secureSum?: SecureSum;
  readonly auditor?: Auditor;
  private readonly verifier?: Verifier;

  constructor(private readonly options: SafeguardOptions) {
    const { clock, emit, request, control, seating, codecs, broadcast, state } = options;
    const { setup, placement } = seating;
    const inquiry = (this.inquiry = new Inquiry(clock, control));
    this.secureSum = setup.protection.secure ? new SecureSum(seating, inquiry, emit) : undefined;
    this.aggregator = this.secureSum ? SUM_AGGREGATOR : new DecodingAggregator(setup, codecs.layout);
    if (!setup.verify) return;
    if (placement instanceof DealtShards) {
      const { openTrainer, model } = request;
      if (!openTrainer) throw new Error("This coordinator has no trainer, which --verify needs.");
      const whole = { ...setup, architecture: model.architecture };
      this.auditor = new Auditor({ setup: whole, openTrainer, broadcast, state, shardOf: (id) => placement.held(id) });
    }
    const arbiter = this.auditor ? byAudit(this.auditor, inquiry) : byHolders(seating, inquiry);
    this.verifier = new Verifier({ setup, blockLength: codecs.layout.blockLength, arbiter, inquiry, emit });
  }

  /** One that knows nothing of earlier weights. What is known of liars is kept. */
  newValidator(): Validator {
    const { seating, request } = this.options;
    const firstLoss = request.resume?.rounds.find(({ loss }) => Number.isFinite(loss))?.loss;
    const plain = new ReplyValidator(seating, firstLoss);
    return (this.secureSum ?? this.verifier)?.wrap(plain) ?? plain;
  }
}
