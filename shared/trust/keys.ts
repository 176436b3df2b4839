// Secret keys, and what is derived from them. None of it depends on a job's seed.
import { chacha20 } from "@noble/ciphers/chacha.js";
import { blake3 } from "@noble/hashes/blake3.js";
import { bytesToHex, hexToBytes, randomBytes, utf8ToBytes } from "@noble/hashes/utils.js";

export const KEY_BYTES = 32;
/** Each key gives one stream only, so the nonce need not vary. */
const NONCE = new Uint8Array(12);

/** 32 bytes in hexadecimal, as messages and stores hold them. */
export type Key = string;
export const KEY_PATTERN = /^[\da-f]{64}$/;

export function drawKey(): Key {
  return bytesToHex(randomBytes(KEY_BYTES));
}

/** Another key for each context, by keyed BLAKE3. It tells nothing of the first. */
export function deriveKey(key: Key, context: string | Uint8Array): Key {
  return bytesToHex(blake3(typeof context === "string" ? utf8ToBytes(context) : context, { key: hexToBytes(key) }));
}

export function hashOf(bytes: Uint8Array): string {
  return bytesToHex(blake3(bytes));
}

/** Fills an array with the key's ChaCha20 stream, and returns it. */
export function fillFromKey<Values extends ArrayBufferView>(values: Values, key: Key): Values {
  const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength).fill(0);
  chacha20(hexToBytes(key), NONCE, bytes, bytes);
  return values;
}

/** Draws uniformly from [0, 1), such that nobody can foresee it. */
export function secretRandom(): number {
  return new DataView(randomBytes(4).buffer).getUint32(0) / 2 ** 32;
}
