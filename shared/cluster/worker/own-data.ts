import type { Rows, Task } from "../../data/dataset.ts";
import { countByClass } from "../../data/rows.ts";
import { InputError, messageOf } from "../../input-error.ts";
import type { Clock } from "../../link/clock.ts";
import type { Link } from "../../link/link.ts";
import { Channel } from "../channel.ts";
import {
  betweenPeers,
  MAX_COPIES,
  MAX_OWN_BYTES,
  type Message,
  type PeerMessage,
  type ToCoordinator,
} from "../protocol.ts";
import { SourceShard } from "../source-shard.ts";
import { INITIAL_STATUS, type OwnStatus } from "./status.ts";

/** Direct links to other workers. Rows never travel any other way. */
export interface Peers {
  /** Where others can dial this device. */
  readonly address: string;
  /** Rejects within seconds if no direct link opens. */
  dial(address: string): Promise<Link>;
}

/** Reads a device's own rows as a task asks for them. Nothing means that it has none. */
export type RowSource = (task: Task) => Promise<Rows | undefined>;

interface OwnDataOptions {
  readonly clock: Clock;
  readonly peers?: Peers;
  readonly send: (message: ToCoordinator) => void;
  readonly onStatus: (status: OwnStatus) => void;
}

type PeerChannel = Channel<PeerMessage, PeerMessage>;

/** The rows that a device brings, and its owner's say over who may hold them. The coordinator learns only their counts. */
export class OwnData {
  shard?: SourceShard;
  /** Settles when the rows have been read and offered. */
  reading = Promise.resolve();
  private status = INITIAL_STATUS.own;
  private newlySeated = false;
  private source?: RowSource;
  private task: Task | null = null;
  /** The peers that have been given a copy, by address. Links stay open, since a browser allows only so many in all. */
  private readonly recipients = new Map<string, Promise<PeerChannel>>();

  constructor(private readonly options: OwnDataOptions) {}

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

  setTask(task: Task | null): void {
    const changed = JSON.stringify(task) !== JSON.stringify(this.task);
    this.task = task;
    if (changed) this.read();
    else this.offer();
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

  async onCopy({ digest, to }: Message<"copy">): Promise<void> {
    const { shard } = this;
    if (shard?.digest !== digest) return;
    try {
      const channel = await this.channelTo(to);
      for (const { sealed } of shard.pieces())
        if (channel.open && this.shard === shard) await channel.sendSealed(sealed);
      if (!channel.open) throw new Error("the link closed");
    } catch {
      this.options.send({ type: "copyFailed", to });
    }
  }

  /** Ends the links to its holders. Whoever is given a copy after this counts afresh. */
  closeCopyLinks(): void {
    for (const opening of this.recipients.values()) {
      opening.then(
        (channel) => channel.close("the owner hung up"),
        () => {},
      );
    }
    this.recipients.clear();
    this.update({ holders: [] });
  }

  private async channelTo(address: string): Promise<PeerChannel> {
    const { peers, clock } = this.options;
    const known = this.recipients.get(address);
    // The owner's limit is kept here too, and not only by the coordinator.
    if (!peers || (!known && this.recipients.size >= this.status.copies)) throw new Error("no more copies are allowed");
    const earlier = known && (await known.catch(() => undefined));
    if (earlier?.open) return earlier;
    const opening = peers.dial(address).then((link) => {
      const channel: PeerChannel = new Channel(link, clock, betweenPeers, { onMessage() {}, onClose() {} });
      channel.listen();
      if (this.recipients.get(address) !== opening) channel.close("the owner withdrew");
      return channel;
    });
    this.recipients.set(address, opening);
    // A peer that was never reached has seen nothing, so it does not count.
    if (!known) opening.catch(() => this.recipients.get(address) === opening && this.recipients.delete(address));
    return opening;
  }

  private read(): void {
    const { source, task } = this;
    if (!source || !task) return;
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
    const { task, shard, source, status } = this;
    if (!task || !source) return;
    const classes = shard ? countByClass(shard.rows, task) : [];
    this.options.send({ type: "offer", digest: shard?.digest ?? "", classes, copies: status.copies });
  }

  private update(change: Partial<OwnStatus>): void {
    this.status = { ...this.status, ...change };
    this.options.onStatus(this.status);
  }
}
