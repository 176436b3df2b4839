import { describeProtection } from "../../shared/cluster/protection.ts";
import { describeBalance, describeWithholding } from "../../shared/cluster/worker/own-wording.ts";
import type { WorkerStatus } from "../../shared/cluster/worker/status.ts";
import { counted } from "../../shared/wording.ts";
import { printable } from "../printable.ts";

const ROUNDS_PER_LINE = 100;

/** Tells a worker's owner what it is doing, with a line whenever the news on a topic changes. */
export class StatusPrinter {
  private readonly said = new Map<string, string | undefined>();

  constructor(private readonly hasData: boolean) {}

  say(topic: string, line: string | undefined): void {
    if (line && line !== this.said.get(topic)) process.stderr.write(`${printable(line)}\n`);
    this.said.set(topic, line);
  }

  show(status: WorkerStatus): void {
    const { seat, invited, setAside, own, link } = status;
    const unused = this.hasData && seat !== null && !invited;
    if (link) this.say("link", `Connected ${link === "relay" ? "through the relay" : "directly"}. Ctrl-C leaves.`);
    this.say("state", describeState(status));
    this.say("setAside", setAside === null ? undefined : `Set aside by the coordinator: ${setAside}`);
    this.say("rows", own.setAside === null ? undefined : `The coordinator does not use your rows: ${own.setAside}.`);
    this.say("unused", unused ? "This run deals its own data, so --data is unused." : undefined);
    if (this.hasData && invited) {
      this.say("protection", describeWithholding(own) ?? describeProtection(own.protection));
      this.say("balance", describeBalance(own, 1));
    }
    this.say("lie", status.lie ? `The coordinator has asked this device to lie (${status.lie}).` : undefined);
    this.say("holders", invited && own.rows > 0 && !own.withheld ? describeHolders(status) : undefined);
  }
}

export function describeCopies(copies: number): string {
  if (copies === 0) return "Your rows stay on this device.";
  return `Up to ${counted(copies, "other device")}, which the coordinator picks, will see your rows.`;
}

function describeState({ state, name, seat, backend, round, paused }: WorkerStatus): string | undefined {
  if (seat === null) return name ? `${name} is waiting for a seat.` : undefined;
  if (paused) return "The coordinator has paused the run.";
  if (state !== "training") return `${name} is getting ready in seat ${seat}.`;
  const passed = round - (round % ROUNDS_PER_LINE);
  return `${name} is training in seat ${seat} on ${backend}${passed > 0 ? `, past round ${passed}` : ""}.`;
}

function describeHolders({ own: { rows, holders, blocked } }: WorkerStatus): string {
  const others = holders.length > 0 ? `and by ${holders.join(", ")}` : "alone";
  return `${counted(rows, "row")}, held by this device ${others}.${blocked ? " No direct link opened for a copy." : ""}`;
}
