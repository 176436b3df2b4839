import { createHash, scrypt } from "node:crypto";
import { promisify } from "node:util";
import { CODE_ALPHABET, CODE_LENGTH } from "../shared/wire/signaling.ts";

/** The same on every server, so that a secret gives the same room on each, with nothing stored. */
const SALT = "tabgrad room";
const ID_BYTES = 16;
/** Each character of a code is drawn from this many bytes, which makes all of them about equally likely. */
const CHARACTER_BYTES = 2;

const slowHash = promisify<string, string, number, Buffer>(scrypt);

/** The hash is slow because a code is short: a fast one would let anyone search for a secret with a given code. */
export async function roomOf(secret: string): Promise<{ roomId: string; code: string }> {
  const hash = await slowHash(secret, SALT, ID_BYTES + CODE_LENGTH * CHARACTER_BYTES);
  const character = (at: number) =>
    CODE_ALPHABET[hash.readUIntBE(ID_BYTES + at * CHARACTER_BYTES, CHARACTER_BYTES) % CODE_ALPHABET.length];
  const code = Array.from({ length: CODE_LENGTH }, (_, at) => character(at)).join("");
  return { roomId: hash.toString("hex", 0, ID_BYTES), code };
}

/** It differs from room to room, so that a device cannot be followed between them. */
export function guestAddress(roomId: string, secret: string): string {
  return createHash("sha256").update(`${roomId}/${secret}`).digest().toString("hex", 0, ID_BYTES);
}
