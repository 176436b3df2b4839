import { createHash } from "node:crypto";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import { InputError, messageOf } from "../shared/input-error.ts";

const TOPOLOGY = "model.json";
const MOST_BYTES = 4 * 2 ** 20;
const LONGEST_MS = 120_000;

/** Where a model's files are published, their SHA-256 sums by name, and the folder that keeps them. */
export interface PublishedModel {
  readonly url: string;
  readonly sums: Readonly<Record<string, string>>;
  readonly cache: string;
}

/** MobileNetV2 at width 0.35 with no top, by Google, under Apache-2.0. Teachable Machine uses the same. */
export function publishedMobileNet(): PublishedModel {
  return {
    url: "https://storage.googleapis.com/teachable-machine-models/mobilenet_v2_weights_tf_dim_ordering_tf_kernels_0.35_224_no_top/",
    sums: {
      [TOPOLOGY]: "743ac7298e845e2c2ef2c361cb2dad84b8bfc67ccbef1fefc20146d529b17030",
      "group1-shard1of1.bin": "d366835afb87a9a6915084f00635339c2c8e137760cd891ab234340194ca1913",
    },
    cache: join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "tabgrad", "mobilenet"),
  };
}

/**
 * The model's files. Those that the cache lacks are downloaded, checked and kept.
 * @throws InputError that says which files to put where.
 */
export async function fetchMobileNet(
  { url, sums, cache } = publishedMobileNet(),
  tell: (message: string) => void = () => {},
): Promise<{ path: string; bytes: Uint8Array }[]> {
  const files = [];
  for (const [path, sum] of Object.entries(sums)) {
    const kept = await readFile(join(cache, path)).catch(() => undefined);
    // A user may have put there the same layers as another program saved them. The weights must be the published ones.
    if (kept && (path === TOPOLOGY ? isJson(kept) : sha256(kept) === sum)) {
      files.push({ path, bytes: kept });
      continue;
    }
    tell(`Downloading MobileNet's ${path}, once.`);
    const bytes = await download(url + path, sum).catch((error: unknown) => {
      const cause = messageOf((error as Error).cause ?? error);
      throw new InputError(
        `MobileNet's ${path} ${kept ? "is damaged in the cache, and " : ""}could not be downloaded (${cause}). ` +
          `Fetch ${Object.keys(sums).join(" and ")} from ${url} on another machine, and put them in ${cache}.`,
      );
    });
    await keep(cache, path, bytes).catch((error: unknown) => tell(`It could not be kept: ${messageOf(error)}`));
    files.push({ path, bytes });
  }
  return files;
}

async function download(url: string, sum: string): Promise<Uint8Array> {
  const response = await fetch(url, { signal: AbortSignal.timeout(LONGEST_MS) });
  if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
  const parts: Uint8Array[] = [];
  let length = 0;
  for await (const part of response.body as unknown as AsyncIterable<Uint8Array>) {
    if ((length += part.length) > MOST_BYTES) throw new Error("it is larger than the published file");
    parts.push(part);
  }
  const bytes = Buffer.concat(parts);
  if (sha256(bytes) !== sum) throw new Error("its SHA-256 is not the published file's");
  return bytes;
}

/** In one step, so that another process never reads half of it. */
async function keep(folder: string, name: string, bytes: Uint8Array): Promise<void> {
  const draft = join(folder, `${name}.${process.pid}.part`);
  await mkdir(folder, { recursive: true });
  await writeFile(draft, bytes);
  await rename(draft, join(folder, name));
}

function sha256(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex");
}

function isJson(bytes: Buffer): boolean {
  try {
    return typeof JSON.parse(String(bytes)) === "object";
  } catch {
    return false;
  }
}
