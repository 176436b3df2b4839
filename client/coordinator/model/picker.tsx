import { useState } from "preact/hooks";
import { messageOf } from "../../../shared/input-error.ts";
import { readSavedModel, type SavedModel } from "../../../shared/learning/own/saved-model.ts";
import { type DroppedFile, DropZone } from "../../common/drop-zone.tsx";
import { type ModelFiles, readChosenModel } from "./chosen-files.ts";
import "./model.css";

interface Props {
  readonly disabled?: boolean;
  /** Undefined means the built-in model of the settings. */
  readonly onModel: (model: ModelFiles | undefined) => void;
}

/** Checks the files at once. Whether the layers suit the data is known when a run starts. */
export function ModelPicker({ disabled, onModel }: Props) {
  const [saved, setSaved] = useState<SavedModel>();
  const [problem, setProblem] = useState("");

  async function open(chosen: DroppedFile[]) {
    const files = await readChosenModel(chosen);
    const model = readSavedModel(files);
    setSaved(model);
    setProblem("");
    onModel({ name: model.path, files });
  }

  function clear() {
    setSaved(undefined);
    setProblem("");
    onModel(undefined);
  }

  return (
    <fieldset class="model-picker" disabled={disabled} aria-label="Your own model">
      <DropZone
        label="Your own model: a TensorFlow.js model.json, with or without its weights, or a zip of them"
        disabled={disabled}
        onFiles={(chosen) => void open(chosen).catch((error: unknown) => setProblem(messageOf(error)))}
      />
      {problem && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
      {saved && (
        <p class="row" role="status">
          <span>
            <strong>{saved.path}</strong> starts from {saved.weights ? "its saved" : "random"} weights.
          </span>
          <button type="button" onClick={clear}>
            Use a built-in model
          </button>
        </p>
      )}
    </fieldset>
  );
}
