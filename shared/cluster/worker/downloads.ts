import { strFromU8 } from "fflate";
import { digestBytes } from "../../bytes.ts";
import { concatBytes } from "../../data/inflate.ts";
import { WireError } from "../../wire/envelope.ts";
import { addVector } from "../../wire/vector.ts";
import { inflateUpTo } from "../packed-rows.ts";
import { type Message, PIECE_BYTES, type Setup, type ToCoordinator } from "../protocol.ts";

/** A model's architecture, and an extractor's. */
const KEPT_ATTACHMENTS = 2;

export interface LatestModel {
  readonly setup: Setup;
  readonly weights: Float32Array;
}

interface Download {
  readonly text: Promise<string>;
  /** Until it is complete. */
  transfer?: { pieces: Uint8Array[]; resolve(text: string): void; reject(error: Error): void };
}

/** What a device asks its coordinator for. An attachment comes once, however many links and runs need it. */
export class Downloads {
  private readonly attachments = new Map<string, Download>();
  private model?: LatestModel & { version: string };
  private readonly awaitingModel: (() => void)[] = [];
  private connected = false;

  constructor(private readonly send: (message: ToCoordinator) => void) {}

  /** Waits through any outage. */
  attachment(digest: string): Promise<string> {
    const download = this.attachments.get(digest) ?? this.begin(digest);
    this.attachments.delete(digest);
    this.attachments.set(digest, download);
    const [oldest] = this.attachments.keys();
    if (this.attachments.size > KEPT_ATTACHMENTS) this.abandon(oldest);
    return download.text;
  }

  /** The setup with its architecture in place. */
  async complete(setup: Setup): Promise<Setup> {
    return setup.attached ? { ...setup, architecture: await this.attachment(setup.attached) } : setup;
  }

  /** The coordinator's model as it is now or, with no link, as it was when last asked for. */
  async latestModel(): Promise<LatestModel | undefined> {
    if (this.connected) {
      this.send({ type: "wantModel", version: this.model?.version ?? "" });
      await new Promise<void>((resolve) => this.awaitingModel.push(resolve));
    }
    const { model } = this;
    return model && { setup: await this.complete(model.setup), weights: model.weights };
  }

  setConnected(connected: boolean): void {
    this.connected = connected;
    if (!connected) return this.releaseWaiters();
    for (const [digest, { transfer }] of this.attachments) {
      if (transfer) this.send({ type: "wantAttachment", digest, from: transfer.pieces.length });
    }
  }

  onModel({ setup, version, payload }: Message<"model">): void {
    if (setup && payload.length > 0) {
      this.model = { setup, version, weights: addVector(new Float32Array(setup.parameters), payload, "float16") };
    }
    this.releaseWaiters();
  }

  /** @throws WireError if the pieces are not the attachment that was asked for. */
  onAttachment({ digest, index, pieces, payload }: Message<"attachment">): void {
    const download = this.attachments.get(digest);
    const transfer = download?.transfer;
    if (pieces === 0) return this.abandon(digest);
    if (!download || index !== transfer?.pieces.length) return;
    transfer.pieces.push(inflateUpTo(payload, PIECE_BYTES) ?? new Uint8Array());
    if (transfer.pieces.length < pieces) return;
    const bytes = concatBytes(transfer.pieces.splice(0));
    if (digestBytes(bytes) !== digest) throw new WireError("a model arrived damaged");
    download.transfer = undefined;
    transfer.resolve(strFromU8(bytes));
  }

  private begin(digest: string): Download {
    let transfer: Download["transfer"];
    const text = new Promise<string>((resolve, reject) => (transfer = { pieces: [], resolve, reject }));
    if (this.connected) this.send({ type: "wantAttachment", digest, from: 0 });
    return { text, transfer };
  }

  private abandon(digest: string): void {
    this.attachments.get(digest)?.transfer?.reject(new Error("The coordinator has moved on to another model."));
    this.attachments.delete(digest);
  }

  private releaseWaiters(): void {
    for (const resolve of this.awaitingModel.splice(0)) resolve();
  }
}
