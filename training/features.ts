import { stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { isZip, unzipAll } from "../shared/data/archive.ts";
import type { DataFile } from "../shared/data/dataset.ts";
import type { Extractor, OnProgress } from "../shared/data/images/extraction.ts";
import { InputError } from "../shared/input-error.ts";
import { modelAllowance } from "../shared/learning/own/saved-model.ts";
import { fetchMobileNet } from "../signaling-server/mobilenet.ts";
import { readModel, readPresent } from "./model.ts";

/** The extractor that `--features` names. The caller disposes of it. */
export async function loadExtractor(features: string, tell?: (message: string) => void): Promise<Extractor> {
  const files = features === "mobilenet" ? await fetchMobileNet(undefined, tell) : await readExtractorFiles(features);
  return (await import("../shared/learning/features/extractor.ts")).readExtractor(features, files);
}

/** Tells how far the extraction has come, and lets timers, heartbeats and Ctrl-C through between images. */
export function extractionProgress(show: (detail: string) => void, signal?: AbortSignal): OnProgress {
  return async (done, total) => {
    if (done % Math.ceil(total / 100) === 0 || done === total) {
      show(`Extracting features: image ${done.toLocaleString("en")} of ${total.toLocaleString("en")}.`);
    }
    await setImmediate();
    if (signal?.aborted) throw new Error("Stopped before the training began.");
  };
}

async function readExtractorFiles(path: string): Promise<DataFile[]> {
  const stats = await stat(path).catch(() => {
    throw new InputError(`--features must be none, mobilenet or a model, but ${path} does not exist.`);
  });
  if (stats.isFile() && !/\.json$/i.test(path)) {
    const files = await readPresent(dirname(path), [basename(path)]);
    if (files.every(isZip)) return unzipAll(files, modelAllowance());
    throw new InputError(`--features takes a TensorFlow.js model.json, or its folder or zip, and ${path} is neither.`);
  }
  const json = stats.isFile() ? path : join(path, "model.json");
  return [...(await readModel(json, "--features")), ...(await readPresent(dirname(json), ["metadata.json"]))];
}
