import { deriveSeed, seededRandom } from "../../coding/random.ts";
import { openRound } from "../../coding/rounds/index.ts";
import type { Progress } from "../../coding/rounds/policy.ts";
import { type Job, learningRate } from "../../job.ts";
import { optimizerStep } from "../../learning/optimizers.ts";
import { Scratch } from "../../learning/scratch.ts";
import type { Setup } from "../../wire/messages.ts";
import { ROUNDING_NOISE } from "../../wire/vector.ts";
import type { RoundTrace } from "../events.ts";
import type { PlannedCode } from "../plan.ts";
import type { RoundRecord } from "../report.ts";
import { Broadcast } from "./broadcast.ts";
import type { Crew } from "./crew.ts";
import type { Meter } from "./meter.ts";
import { Replies } from "./replies.ts";
import type { Round, RoundOptions } from "./round.ts";
import { copyState, type TrainingState } from "./state.ts";

/** An attempt with no answer is given up after this many usual rounds, or a fixed time before any is known. */
const PATIENCE = { rounds: 4, leastMs: 250, firstMs: 10_000, mostDoublings: 6 };

/** The arithmetic on either side of a round: what the workers are sent, and the step that their answers give. */
export class Learner {
  readonly broadcast: Broadcast;
  /** The latest state whose weights were seen to give a sane loss. */
  lastGood: TrainingState;
  private readonly scratch = new Scratch();

  constructor(
    private readonly job: Job,
    private readonly code: PlannedCode,
    private readonly setup: Setup,
    readonly state: TrainingState,
    private readonly work: Meter,
  ) {
    this.broadcast = new Broadcast(state.workersCopy, code.precision);
    this.lastGood = copyState(state);
  }

  publish(): void {
    const { job, state } = this;
    this.work.time(() => this.broadcast.publish(state.weights, deriveSeed(job.seed, "weights", state.round)));
  }

  /** What an attempt at the next round is played by. */
  rules(crew: Crew, attempt: number): Omit<RoundOptions, "clock" | "tick"> {
    const { job, code, state, broadcast, work } = this;
    const round = state.round + 1;
    const context = {
      random: seededRandom(job.seed, "encoding", round, attempt),
      shares: crew.placement.shares,
      holdings: new Map(crew.live.map((seat) => [seat.index, seat.holding ?? []])),
      lagging: new Set(crew.live.filter((seat) => seat.unconfirmed !== null).map((seat) => seat.index)),
      deadline: job.deadline,
      noise: ROUNDING_NOISE[code.precision],
      memory: state.memory,
    };
    const policy = work.time(() => openRound(code, context));
    const replies = new Replies(this.setup, code.m, this.scratch);
    return { crew, round, attempt, policy, replies, broadcast, work, patience: this.patience(attempt) };
  }

  /** Remembers the present weights as having given a sane loss. */
  markGood(): void {
    this.lastGood = copyState(this.state, this.lastGood);
  }

  /** `elapsed` gives the milliseconds since the round's first attempt began. */
  step(
    round: Round,
    progress: Progress,
    shares: readonly number[],
    elapsed: () => number,
  ): { record: RoundRecord; trace: RoundTrace } {
    const { job, state } = this;
    const { error, shardErrors, deadline, memory } = this.work.time(() => {
      const verdict = round.policy.conclude(progress);
      optimizerStep(
        job.optimizer,
        learningRate(job),
        state.optimizer,
        state.weights,
        round.replies.combine(verdict.weights),
      );
      return verdict;
    });
    const ms = elapsed();
    state.round++;
    state.seconds += ms / 1000;
    state.memory = memory;
    state.workersCopy.set(this.broadcast.copy);
    const { responders, bytesDown, bytesUp } = round;
    const loss = round.replies.meanLoss(shares);
    const workMs = this.work.take();
    return {
      record: { round: state.round, ms, workMs, responders, error, bytesDown, bytesUp, loss, late: [], bytesLate: 0 },
      trace: { seats: round.traces, shardErrors, deadline },
    };
  }

  private patience(attempt: number): number {
    if (this.code.waitsForAll) return Infinity;
    const { arrivals } = this.state.memory;
    const ms = arrivals.length > 0 ? PATIENCE.leastMs + PATIENCE.rounds * Math.max(...arrivals) : PATIENCE.firstMs;
    return ms * 2 ** Math.min(attempt, PATIENCE.mostDoublings);
  }
}
