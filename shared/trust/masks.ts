// The masks of a secure sum (Bonawitz et al., 2017), on a sparse graph of pairs (Bell et al., 2020).
import { x25519 } from "@noble/curves/ed25519.js";
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import { addWrapping, type FixedPoint } from "./fixed-point.ts";
import { deriveKey, drawKey, fillFromKey, type Key } from "./keys.ts";

/** A sum of fewer would tell one owner, with the coordinator's help, all of the other's part. */
export const LEAST_OWNERS = 3;
/** A sender shares a mask with this many on each side of it, in a ring. Its cost then does not grow with the class. */
const NEIGHBOURS_EACH_SIDE = 3;

/** One sender's X25519 keys, and the secrets that it has agreed with others. */
export class MaskKeys {
  private readonly secretKey = hexToBytes(drawKey());
  readonly publicKey: Key = bytesToHex(x25519.getPublicKey(this.secretKey));
  private readonly agreed = new Map<Key, Key>();

  /** @throws unless the other's key is one with which a secret can be agreed. */
  sharedWith(other: Key): Key {
    const secret = this.agreed.get(other) ?? bytesToHex(x25519.getSharedSecret(this.secretKey, hexToBytes(other)));
    this.agreed.set(other, secret);
    return secret;
  }

  /**
   * Adds a mask for each neighbour among the `senders`, which cancels in their sum, and one of its own. Returns the key
   * of that one. No two sums may have the same `name`.
   */
  mask(bytes: Uint8Array, format: FixedPoint, senders: readonly Key[], name: string): Key {
    const own = senders.indexOf(this.publicKey);
    senders.forEach((other, at) => {
      const apart = Math.abs(at - own);
      if (at === own || Math.min(apart, senders.length - apart) > NEIGHBOURS_EACH_SIDE) return;
      addMask(bytes, format, deriveKey(this.sharedWith(other), name), own < at ? 1 : -1);
    });
    const ownMask = drawKey();
    addMask(bytes, format, ownMask, 1);
    return ownMask;
  }
}

export function addMask(bytes: Uint8Array, format: FixedPoint, key: Key, sign: 1 | -1): void {
  addWrapping(bytes, fillFromKey(new Uint8Array(bytes.length), key), format, sign);
}
