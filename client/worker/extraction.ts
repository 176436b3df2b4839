import type { Downloads } from "../../shared/cluster/worker/downloads.ts";
import type { Extractor } from "../../shared/data/images/extraction.ts";
import type { TaskExtractor } from "../../shared/data/task.ts";

/** Takes pixel / 255 in the extractor's shape, and resolves to a row. */
export type Extract = (extractor: TaskExtractor, pixels: Float32Array) => Promise<Float32Array>;

/** Keeps the one extractor that the coordinator's task names. */
export class ExtractorCache {
  private latest?: { digest: string; opening: Promise<Extractor> };

  open(wanted: TaskExtractor, downloads: Downloads): Promise<Extractor> {
    const { latest } = this;
    if (latest?.digest === wanted.digest) return latest.opening;
    latest?.opening.then((earlier) => earlier.dispose()).catch(() => {});
    const opening = load(wanted, downloads);
    this.latest = { digest: wanted.digest, opening };
    opening.catch(() => this.latest?.opening === opening && (this.latest = undefined));
    return opening;
  }
}

/** The server's MobileNet stays in the browser's cache across reloads. Any other comes from the coordinator. */
async function load({ name, digest }: TaskExtractor, downloads: Downloads): Promise<Extractor> {
  const { loadMobileNet, MOBILENET, openExtractor } = await import("../common/extractors.ts");
  const served = name === MOBILENET ? await loadMobileNet().catch(() => undefined) : undefined;
  if (served?.digest === digest) return served;
  served?.dispose();
  return openExtractor(name, await downloads.attachment(digest));
}
