import type { z } from "zod";

// A message is the length of its JSON header, the header, and the bytes of its `payload` field, if it has one.
const LENGTH_BYTES = 4;
const MAX_HEADER_BYTES = 2 ** 20;
/** Spaces pad the header, so that a payload of floats can be read in place. */
const ALIGNMENT = 4;
const SPACE = 0x20;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** The other side sent something that the protocol does not allow. */
export class WireError extends Error {
  override name = "WireError";
}

export function seal({ payload, ...fields }: { type: string; payload?: Uint8Array }): Uint8Array {
  const header = encoder.encode(JSON.stringify(fields));
  const headerBytes = Math.ceil(header.length / ALIGNMENT) * ALIGNMENT;
  const payloadStart = LENGTH_BYTES + headerBytes;
  const bytes = new Uint8Array(payloadStart + (payload?.length ?? 0));
  new DataView(bytes.buffer).setUint32(0, headerBytes, true);
  bytes.fill(SPACE, LENGTH_BYTES, payloadStart).set(header, LENGTH_BYTES);
  if (payload) bytes.set(payload, payloadStart);
  return bytes;
}

/** @throws WireError unless the bytes are a message of the schema. */
export function unseal<Message>(schema: z.ZodType<Message>, bytes: Uint8Array): Message {
  if (bytes.length < LENGTH_BYTES) throw new WireError("a message is too short to have a header");
  const headerBytes = new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  const payloadStart = LENGTH_BYTES + headerBytes;
  if (headerBytes > MAX_HEADER_BYTES || payloadStart > bytes.length) {
    throw new WireError("a message declares a header that is too long");
  }
  const fields = parseHeader(bytes.subarray(LENGTH_BYTES, payloadStart));
  const result = schema.safeParse({ ...fields, payload: bytes.subarray(payloadStart) });
  if (!result.success) throw new WireError(`a message has a bad "${result.error.issues[0].path.join(".")}"`);
  return result.data;
}

function parseHeader(header: Uint8Array): object {
  try {
    return Object(JSON.parse(decoder.decode(header))) as object;
  } catch {
    throw new WireError("a message's header is not JSON");
  }
}
