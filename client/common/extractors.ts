// Threads import this on demand, as it needs TensorFlow.js.
import type { DataFile } from "../../shared/data/dataset.ts";
import type { Extractor } from "../../shared/data/images/extraction.ts";
import { readExtractor } from "../../shared/learning/features/extractor.ts";
import { weightPaths } from "../../shared/learning/own/saved-model.ts";
import { SITE_URL } from "./site.ts";
import { useBundledWasm } from "./wasm.ts";

export { openExtractor, readExtractor } from "../../shared/learning/features/extractor.ts";

export const MOBILENET = "mobilenet";

/** From the server that served this page, which downloads it if it must. */
export async function loadMobileNet(): Promise<Extractor> {
  const json = await fetchFile("model.json");
  return readExtractor(MOBILENET, [json, ...(await Promise.all(weightPaths(json).map(fetchFile)))]);
}

async function fetchFile(path: string): Promise<DataFile> {
  const response = await fetch(`${SITE_URL}data/${MOBILENET}/${path}`).catch((cause: unknown) => {
    throw new Error("MobileNet could not be fetched. Check that tabgrad is still being served.", { cause });
  });
  if (!response.ok) throw new Error((await response.text()).trim());
  return { path, bytes: new Uint8Array(await response.arrayBuffer()) };
}

useBundledWasm();
