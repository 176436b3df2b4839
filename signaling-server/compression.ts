import { promisify } from "node:util";
import { brotliCompress, constants, gzip } from "node:zlib";

/** The smallest first. Browsers accept Brotli only over https and from localhost. */
const ENCODINGS = ["br", "gzip"] as const;
export type Encoding = (typeof ENCODINGS)[number];

/** Brotli's two highest levels would keep the first visitor waiting for seconds. */
const THOROUGH_LEVEL = 9;
/** Higher levels take several times as long on MNIST, to save a few percent. */
const QUICK_LEVEL = 3;
const MOST_BYTES_FOR_THOROUGH = 4 * 2 ** 20;

/** The encoding that an Accept-Encoding header weighs highest, or none if it prefers the plain file. */
export function chooseEncoding(accepted = ""): Encoding | undefined {
  const weights = new Map(
    accepted.split(",").map((entry) => {
      const [name, weight = "1"] = entry.toLowerCase().split(/;\s*q=/);
      return [name.trim(), Number(weight) || 0];
    }),
  );
  const weightOf = (name: string) => weights.get(name) ?? weights.get("*") ?? 0;
  const best = ENCODINGS.reduce((a, b) => (weightOf(b) > weightOf(a) ? b : a));
  return weightOf(best) > 0 && weightOf(best) >= weightOf("identity") ? best : undefined;
}

export function compress(bytes: Buffer, encoding: Encoding): Promise<Buffer> {
  const level = bytes.length > MOST_BYTES_FOR_THOROUGH ? QUICK_LEVEL : THOROUGH_LEVEL;
  if (encoding === "gzip") return promisify(gzip)(bytes, { level });
  const params = { [constants.BROTLI_PARAM_QUALITY]: level, [constants.BROTLI_PARAM_SIZE_HINT]: bytes.length };
  return promisify(brotliCompress)(bytes, { params });
}
