import { deflateSync, strToU8 } from "fflate";
import { bytesOf, digestBytes, digestText } from "../../bytes.ts";
import { seal } from "../../wire/envelope.ts";
import { encodeVector } from "../../wire/vector.ts";
import { type Message, PIECE_BYTES, type Setup, type ToWorker } from "../protocol.ts";
import type { WorkerChannel } from "./device.ts";

const NO_BYTES = new Uint8Array();

/** A long text, cut into compressed pieces when they are first asked for. */
class Attachment {
  readonly digest: string;
  readonly pieces: number;
  private readonly bytes: Uint8Array;
  private readonly sealed: Uint8Array[] = [];

  constructor(readonly text: string) {
    this.digest = digestText(text);
    this.bytes = strToU8(text);
    this.pieces = Math.ceil(this.bytes.length / PIECE_BYTES);
  }

  piece(index: number): Uint8Array {
    const { digest, pieces, bytes } = this;
    const pack = (): ToWorker => {
      const payload = deflateSync(bytes.subarray(index * PIECE_BYTES, (index + 1) * PIECE_BYTES), { level: 1 });
      return { type: "attachment", digest, index, pieces, payload };
    };
    return (this.sealed[index] ??= seal(pack()));
  }
}

/** What devices ask for outside the rounds: architectures with frozen weights, and the latest model. It outlasts a run. */
export class ModelServer {
  private readonly attachments = new Map<"model" | "extractor", Attachment>();
  /** A device's requests are answered in turn, so that asking again and again fills no buffer. */
  private readonly busy = new WeakMap<WorkerChannel, Set<string>>();
  private latest?: { setup: Setup; weights: Float32Array };

  attach(role: "model" | "extractor", architecture: string | undefined): void {
    if (architecture === undefined) this.attachments.delete(role);
    else if (architecture !== this.attachments.get(role)?.text)
      this.attachments.set(role, new Attachment(architecture));
  }

  /** The weights are read when a device asks, so they may go on changing. */
  setModel(setup: Setup, weights: Float32Array): void {
    this.latest = { setup, weights };
  }

  answer(channel: WorkerChannel, request: Message<"wantAttachment" | "wantModel">): void {
    const busy = this.busy.get(channel) ?? new Set();
    const subject = request.type === "wantModel" ? "" : request.digest;
    if (busy.has(subject)) return;
    this.busy.set(channel, busy.add(subject));
    const sending = request.type === "wantModel" ? this.sendModel(channel, request) : this.sendPieces(channel, request);
    void sending.finally(() => busy.delete(subject));
  }

  private async sendPieces(channel: WorkerChannel, { digest, from }: Message<"wantAttachment">): Promise<void> {
    const attachment = [...this.attachments.values()].find((one) => one.digest === digest);
    if (!attachment) return void channel.send({ type: "attachment", digest, index: 0, pieces: 0, payload: NO_BYTES });
    for (let index = from; index < attachment.pieces && channel.open; index++)
      await channel.sendSealed(attachment.piece(index));
  }

  private sendModel(channel: WorkerChannel, { version: held }: Message<"wantModel">): Promise<void> {
    const { latest } = this;
    const version = latest ? digestBytes(bytesOf(latest.weights)) : "";
    const payload = latest && version !== held ? encodeVector(latest.weights, "float16", 1) : NO_BYTES;
    const model: ToWorker = { type: "model", setup: latest?.setup ?? null, version, payload };
    return channel.sendSealed(seal(model));
  }
}
