import { seal } from "../../wire/envelope.ts";
import type { Message } from "../../wire/messages.ts";
import { encodeVector } from "../../wire/vector.ts";

/** The weights as the workers are to hold them. Each publication is sealed once for all of them. */
export class Broadcast {
  version = 0;
  private latest: Uint8Array = new Uint8Array();

  publish(weights: Float32Array): void {
    const message: Message<"weights"> = { type: "weights", payload: encodeVector(weights) };
    this.latest = seal(message);
    this.version++;
  }

  /** The sealed messages that bring a worker from the version it holds to the current one. */
  since(version: number): Uint8Array[] {
    return version === this.version ? [] : [this.latest];
  }
}
