import * as tf from "@tensorflow/tfjs-core";
import { digestText } from "../../bytes.ts";
import type { DataFile } from "../../data/dataset.ts";
import type { Extractor } from "../../data/images/extraction.ts";
import { InputError, messageOf } from "../../input-error.ts";
import { resumeBackend, startBackend } from "../backends.ts";
import { buildLayers, readTopology } from "../topology.ts";
import type { Architecture } from "../trainer.ts";
import { readBack } from "../webgl.ts";
import { freezeModel } from "./freeze.ts";
import { fuseLayers } from "./fusion.ts";

/** @throws InputError unless the files are an image model with its weights. */
export async function readExtractor(name: string, files: readonly DataFile[]): Promise<Extractor> {
  await startBackend("wasm");
  const { architecture, warnings } = await freezeModel(files);
  return { ...(await openExtractor(name, architecture)), warnings };
}

/** It runs on wasm even beside a GPU, so that an image gives the same row on every device, and a run can be resumed. */
export async function openExtractor(name: string, architecture: Architecture): Promise<Extractor> {
  const { backend } = await startBackend("wasm");
  resumeBackend(backend);
  const model = await buildLayers(readTopology(architecture));
  const folded = fuseLayers(model);
  const [shape, [outputs]] = [model.inputs[0], model.outputs[0]].map((end) => end.shape.slice(1).map(Number));
  return {
    ...{ name, architecture, shape, outputs, digest: digestText(architecture), warnings: [] },
    async apply(pixels) {
      resumeBackend(backend);
      try {
        return await readBack(tf.tidy(() => model.apply(tf.tensor(pixels, [1, ...shape])) as tf.Tensor));
      } catch (error) {
        throw new InputError(`The extractor ${name} fails on ${backend} (${messageOf(error)}). Use another.`);
      }
    },
    dispose() {
      model.dispose();
      tf.dispose(folded);
    },
  };
}
