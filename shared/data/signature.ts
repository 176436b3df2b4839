/** Whether the bytes from `start` on spell the signature, a byte for each character. */
export function hasSignature(bytes: Uint8Array, signature: string, start = 0): boolean {
  return String.fromCharCode(...bytes.subarray(start, start + signature.length)) === signature;
}
