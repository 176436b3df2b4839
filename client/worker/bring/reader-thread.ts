// A Web Worker of its own, so that decoding a folder of images holds up neither the page nor a round.
import { expose } from "comlink";
import type { DataFile, Task } from "../../../shared/data/dataset.ts";
import { shrinkPhoto } from "../../../shared/data/images/decode.ts";
import type { ImageModel, OnProgress } from "../../../shared/data/images/extraction.ts";
import { readInputs, readRows } from "../../../shared/data/read.ts";
import type { Extract } from "../extraction.ts";

/** The extractor runs in the engine's thread, so that a phone loads TensorFlow.js only once. */
function modelFor({ extractor, shape: [outputs] }: Task, extract: Extract): ImageModel | undefined {
  return extractor && { shape: extractor.shape, outputs, apply: (pixels) => extract(extractor, pixels) };
}

const reader = {
  shrinkPhoto,
  readRows: (files: DataFile[], task: Task, extract: Extract, onProgress: OnProgress) =>
    readRows(files, task, { model: modelFor(task, extract), onProgress }),
  readInputs: (files: DataFile[], task: Task, extract: Extract) =>
    readInputs(files, task, { model: modelFor(task, extract) }),
};
export type ReaderThread = typeof reader;

expose(reader);
