import type { Rows, Task } from "../../data/dataset.ts";
import { countByClass } from "../../data/rows.ts";
import { InputError, messageOf } from "../../input-error.ts";
import type { Clock } from "../../link/clock.ts";
import { hidesRows } from "../protection.ts";
import {
  MAX_COPIES,
  MAX_OWN_BYTES,
  type Message,
  type Permit,
  type Protection,
  type Setup,
  type ToCoordinator,
} from "../protocol.ts";
import { SourceShard } from "../source-shard.ts";
import { CopyLinks, type Peers } from "./copy-links.ts";
import { type AccountStore, PrivacyAccount } from "./privacy-account.ts";
import type { OwnShard } from "./shard-store.ts";
import { type Conditions, INITIAL_STATUS, type OwnStatus } from "./status.ts";

/** Reads a device's own rows as a task asks for them. Nothing means that it has none. */
export type RowSource = (task: Task) => Promise<Rows | undefined>;

interface OwnDataOptions {
  readonly clock: Clock;
  readonly peers?: Peers;
  readonly accountStore?: AccountStore;
  readonly send: (message: ToCoordinator) => void;
  readonly onStatus: (status: OwnStatus) => void;
  /** The rows with this digest must no longer be computed on. */
  readonly onWithdraw: (digest: string) => void;
}

/** The rows that a device brings, and its owner's say over who may hold them and what may be learned of them. */
export class OwnData {
  /** Settles when the rows have been read and offered. */
  reading: Promise<void>;
  private shard?: SourceShard;
  private status = INITIAL_STATUS.own;
  private newlySeated = false;
  private source?: RowSource;
  private task: Task | null = null;
  /** Whether the account has refused a step since the run's terms or the owner's last changed. */
  private isSpent = false;
  private readonly links: CopyLinks;
  private readonly account: PrivacyAccount;

  constructor(private readonly options: OwnDataOptions) {
    this.links = new CopyLinks(options.clock, options.peers);
    this.account = new PrivacyAccount(options.accountStore, (permit) => this.onSpending(permit));
    this.reading = this.account.loaded;
  }

  bring(source: RowSource): void {
    this.source = source;
    this.read();
  }

  /** Fewer than before makes every holder delete its copy, and the copies are then made afresh. */
  allow(copies: number): void {
    if (!Number.isInteger(copies) || copies < 0 || copies > MAX_COPIES) {
      throw new InputError(`Copies must be a whole number from 0 to ${MAX_COPIES}, not ${copies}.`);
    }
    if (copies < this.status.copies) this.closeCopyLinks();
    this.update({ copies, blocked: false });
    this.offer();
  }

  insist(conditions: Conditions): void {
    [this.account.limit, this.isSpent] = [conditions.limit, false];
    this.update({ conditions });
    this.offer();
  }

  setTask({ task, protection }: Message<"task">): void {
    const changed = JSON.stringify(task) !== JSON.stringify(this.task);
    this.task = task;
    if (!isSame(protection, this.status.protection)) {
      this.isSpent = false;
      this.update({ protection });
      this.onSpending();
    }
    // Rows that were read for another task are never offered, nor is anything before the account is known.
    if (changed) this.read();
    else this.reading = this.reading.then(() => this.offer());
  }

  /**
   * Its rows, if a seat with this setup may compute on them: one with the protection that they were offered for.
   * They never count as dealt, for which the coordinator gives the permits.
   */
  heldUnder({ protection, dealt }: Setup): OwnShard | undefined {
    const { shard, account, status } = this;
    if (!shard || dealt || status.withheld || !isSame(protection, status.protection)) return undefined;
    const { privacy } = protection;
    const authorise = async (round: number, answer: string) => {
      const permit = privacy ? await account.spend(privacy, shard.size, round, answer) : undefined;
      if (!permit) this.stopSpending();
      return permit;
    };
    return { digest: shard.digest, rows: shard.rows, authorise };
  }

  onSeat(): void {
    this.newlySeated = true;
  }

  onHolders({ names, blocked, setAside }: Message<"holders">): void {
    // A coordinator that has started again knows of no holders, and they have deleted their copies.
    if (this.newlySeated && names.length === 0) this.closeCopyLinks();
    this.newlySeated = false;
    this.update({ holders: names, blocked, setAside });
  }

  /** @param done The rounds that are over. */
  async onCopy({ digest, to }: Message<"copy">, done: number): Promise<void> {
    const { shard } = this;
    const { withheld, copies, protection } = this.status;
    if (shard?.digest !== digest || withheld) return;
    const { secure, privacy } = protection;
    try {
      const channel = await this.links.to(to, copies);
      const permit = privacy && (await this.account.prepay(privacy, shard.size, done));
      if (privacy && !permit) throw new Error("no step is private enough");
      channel.send({ type: "terms", digest, secure, permit });
      for (const { sealed } of shard.pieces())
        if (channel.open && this.shard === shard) await channel.sendSealed(sealed);
      if (!channel.open) throw new Error("the link closed");
    } catch {
      this.options.send({ type: "copyFailed", to });
    }
  }

  closeCopyLinks(): void {
    this.links.close();
    this.update({ holders: [] });
  }

  private read(): void {
    const { source, task } = this;
    if (!source || !task) return this.offer();
    this.reading = this.reading.then(async () => {
      try {
        const rows = await source(task);
        if (rows && rows.features.byteLength > MAX_OWN_BYTES) {
          throw new InputError(`The rows take more than the limit of ${MAX_OWN_BYTES / 2 ** 20} MiB. Bring fewer.`);
        }
        this.shard = rows?.labels.length ? new SourceShard(rows) : undefined;
        this.update({ rows: this.shard?.size ?? 0, problem: null });
      } catch (error) {
        this.shard = undefined;
        this.update({ rows: 0, problem: messageOf(error) });
      }
      this.offer();
    });
  }

  private offer(): void {
    const { task, source, options } = this;
    const { protection, copies } = this.status;
    const withheld = task ? this.reasonToWithhold() : undefined;
    if (withheld && this.shard) options.onWithdraw(this.shard.digest);
    if (withheld && !this.status.withheld) this.closeCopyLinks();
    if ((withheld ?? null) !== this.status.withheld) this.update({ withheld: withheld ?? null });
    if (!task || !source) return;
    const isSecret = hidesRows(protection);
    if (this.shard && this.shard.isSecret !== isSecret) this.shard = new SourceShard(this.shard.rows, isSecret);
    const shard = withheld ? undefined : this.shard;
    const classes = !shard ? [] : isSecret ? [shard.size] : countByClass(shard.rows, task);
    options.send({ type: "offer", digest: shard?.digest ?? "", classes, copies, withheld });
  }

  private reasonToWithhold(): Message<"offer">["withheld"] {
    const { conditions, protection } = this.status;
    if (conditions.secure && !protection.secure) return "secure";
    if (!protection.privacy) return conditions.limit === null ? undefined : "privacy";
    return this.shard && (this.isSpent || !this.account.hasBudget(protection.privacy, this.shard.size))
      ? "spent"
      : undefined;
  }

  private stopSpending(): void {
    this.isSpent = true;
    this.offer();
  }

  private onSpending(permit?: Permit): void {
    const balance = this.account.balance(this.status.protection.privacy);
    this.update({ balance: balance.epsilon > 0 || this.status.protection.privacy ? balance : null });
    if (permit)
      this.options.send({ type: "spending", epsilon: balance.epsilon, rate: permit.rate, noise: permit.noise });
  }

  private update(change: Partial<OwnStatus>): void {
    this.status = { ...this.status, ...change };
    this.options.onStatus(this.status);
  }
}

function isSame(one: Protection, other: Protection): boolean {
  return JSON.stringify(one) === JSON.stringify(other);
}
