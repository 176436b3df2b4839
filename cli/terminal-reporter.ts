import type { ClusterEvent, PlanView, RunSummary } from "../shared/cluster/events.ts";
import type { PrivacyRecord, RoundRecord } from "../shared/cluster/report.ts";
import { scoreOf } from "../shared/learning/trainer.ts";
import { rounded } from "../shared/wording.ts";
import { printable } from "./printable.ts";

/** The least time between two status lines: redrawn in place on a terminal, appended in a log. */
const INTERVAL_MS = { terminal: 100, log: 2000 };
const ERASE_LINE = "\r\x1b[K";
const USUAL_COLUMNS = 80;

interface Output {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

function percent(fraction: number): string {
  return `${(100 * fraction).toFixed(2)}%`;
}

type Scores = Pick<RunSummary, "accuracy" | "regression">;

function describeScores({ accuracy, regression }: Scores, { brief = false } = {}): string {
  if (!regression) return `accuracy ${Number.isFinite(accuracy) ? percent(accuracy) : "could not be measured"}`;
  const { r2, rmse, mae } = regression;
  return `R² ${r2.toFixed(3)}${brief ? "" : ` (RMSE ${rounded(rmse)}, MAE ${rounded(mae)})`}`;
}

/** Renders a coordinator's events as messages that stay, above one status line that changes. */
export class TerminalReporter {
  private plan?: PlanView;
  private round?: RoundRecord;
  private scores?: Scores;
  private privacy?: PrivacyRecord;
  private readonly liars: string[] = [];
  private joinUrl?: string;
  private ended?: RunSummary;
  private folder?: string;
  /** What holds the training up, if anything does. */
  private obstacle = "";
  private shown = "";
  private cooldown?: NodeJS.Timeout;

  constructor(private readonly output: Output) {}

  show(event: ClusterEvent): void {
    switch (event.type) {
      case "room":
        this.say(`${this.joinUrl ? "The network has changed. Workers now join at" : "Join:"} ${event.joinUrl}`);
        this.joinUrl = event.joinUrl;
        return;
      case "warning":
        return this.say(`warning: ${event.message}`);
      case "ended":
        this.ended = event;
        return;
      case "privacy":
        this.privacy = event.record;
        return;
      case "liar":
        return void this.liars.push(`${printable(event.name)} (seat ${event.seat}, round ${event.round})`);
      case "saved":
        this.folder = event.folder;
        return;
      case "notice":
        return this.say(event.message);
      case "plan":
        [this.plan, this.obstacle] = [event.plan, ""];
        return this.say(describePlan(event.plan));
      case "resumed":
        return this.say(`Going on from round ${event.rounds.length}.`);
      case "phase":
        this.obstacle = event.detail;
        // These end with a remedy, which a status line would cut off.
        if (event.phase === "waiting" && this.output.isTTY && this.fitted(event.detail) !== event.detail) {
          this.say(event.detail);
        }
        return this.refresh();
      case "round":
        this.round = event.record;
        return this.refresh();
      case "evaluation":
        this.scores = event.record;
        return this.refresh();
    }
  }

  say(message: string): void {
    const { output } = this;
    const line = `${printable(message)}\n`;
    output.write(output.isTTY ? ERASE_LINE + line + this.fitted(this.shown) : line);
  }

  /** Leaves the latest status on a line of its own. */
  close(): void {
    clearTimeout(this.cooldown);
    this.draw();
    if (this.output.isTTY && this.shown) this.output.write("\n");
  }

  /** The result in one line, and remarks on it. A run that did not finish has a `failure`. */
  summary(): { result: string; remarks: string[]; failure?: string } {
    if (!this.plan || !this.ended) throw new Error("The run has not ended.");
    const { rounds, targetAccuracy } = this.plan.job;
    const { ending, regression, round, seconds } = this.ended;
    const result = `Test ${describeScores(this.ended)} after ${round} ${round === 1 ? "round" : "rounds"} in ${seconds.toFixed(1)} s.`;
    const remarks = this.describeSafeguards();
    if (this.folder !== undefined) remarks.push(`Wrote the model and report.json to ${printable(this.folder)}`);
    if (ending.reason === "privacy")
      remarks.push("The run ended early, because the devices had spent their privacy budgets.");
    if (ending.reason === "failed") return { result, remarks, failure: ending.message };
    if (ending.reason === "stopped") return { result, remarks, failure: `Stopped after ${round} of ${rounds} rounds.` };
    if (ending.reason === "rounds" && targetAccuracy !== null && Number.isFinite(scoreOf(this.ended))) {
      const target = regression ? `R² ${targetAccuracy}` : percent(targetAccuracy);
      remarks.push(`The rounds ran out before the target of ${target}. Try more --rounds.`);
    }
    return { result, remarks };
  }

  private describeSafeguards(): string[] {
    const { plan, liars, privacy } = this;
    const lines = plan?.job.verify
      ? [liars.length > 0 ? `Caught lying: ${liars.join(", ")}.` : "No worker was caught lying."]
      : [];
    if (!privacy) return lines;
    const { epsilon, delta, noise, clip, rate } = privacy;
    return [
      ...lines,
      `Privacy spent: ε = ${epsilon.toFixed(2)} at δ = ${delta}, with noise ${rounded(noise)}, clip ${clip} and sampling rate ${rounded(rate)}.`,
    ];
  }

  /** A change during the cooldown is drawn at its end, so the last one before a stall is never lost. */
  private refresh(): void {
    if (this.cooldown || !this.draw()) return;
    this.cooldown = setTimeout(
      () => {
        this.cooldown = undefined;
        this.refresh();
      },
      this.output.isTTY ? INTERVAL_MS.terminal : INTERVAL_MS.log,
    ).unref();
  }

  /** Returns whether there was anything new. */
  private draw(): boolean {
    const status = printable(this.obstacle || this.describeRound());
    if (!status || status === this.shown) return false;
    this.shown = status;
    this.output.write(this.output.isTTY ? ERASE_LINE + this.fitted(status) : `${status}\n`);
    return true;
  }

  /** A line that wraps cannot be erased. */
  private fitted(line: string): string {
    return line.slice(0, (this.output.columns || USUAL_COLUMNS) - 1);
  }

  private describeRound(): string {
    const { plan, round, scores } = this;
    if (!plan || !round) return "";
    return [
      `Round ${round.round}/${plan.job.rounds}`,
      ...(Number.isNaN(round.loss) ? [] : [`loss ${round.loss.toFixed(3)}`]),
      ...(this.privacy ? [`ε ${this.privacy.epsilon.toFixed(2)}`] : []),
      ...(scores ? [describeScores(scores, { brief: true })] : []),
      `${round.responders.length}/${plan.job.workers} answered`,
      `${Math.round(round.ms)} ms`,
    ].join("  ");
  }
}

function describePlan({ job, design, parameters }: PlanView): string {
  const model = `${job.model} (${parameters.toLocaleString("en")} parameters)`;
  return `Training ${model} on ${job.data} with ${job.workers} workers: scheme ${job.scheme}, design ${design}.`;
}
