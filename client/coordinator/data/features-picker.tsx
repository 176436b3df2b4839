import { useState } from "preact/hooks";
import { messageOf } from "../../../shared/input-error.ts";
import { readSavedModel } from "../../../shared/learning/own/saved-model.ts";
import { type DroppedFile, DropZone, nameOf } from "../../common/drop-zone.tsx";
import { type ModelFiles, readChosenModel } from "../model/chosen-files.ts";
import { ProblemAlert } from "../problem-alert.tsx";
import { Choice } from "./choice.tsx";

const CHOICES = { none: "Their pixels", mobilenet: "MobileNet's features", own: "The features of your own model" };

interface Props {
  readonly features: string;
  readonly own?: ModelFiles;
  readonly disabled?: boolean;
  readonly onFeatures: (features: string) => void;
  readonly onOwn: (model: ModelFiles) => void;
}

/** The page's form of `--features`. */
export function FeaturesPicker({ features, own, disabled, onFeatures, onOwn }: Props) {
  const [problem, setProblem] = useState<string>();
  async function open(chosen: DroppedFile[]): Promise<void> {
    const files = await readChosenModel(chosen);
    readSavedModel(files);
    setProblem(undefined);
    onOwn({ name: nameOf(chosen), files });
  }
  const chosen = features in CHOICES ? features : "own";
  return (
    <>
      <Choice label="Learn photos from" choices={CHOICES} chosen={chosen} disabled={disabled} onChoose={onFeatures} />
      {chosen === "own" && (
        <DropZone
          label={`Extractor: ${own?.name ?? "a Teachable Machine export, or any TensorFlow.js image model with its weights"}`}
          disabled={disabled}
          onFiles={(files) => void open(files).catch((error: unknown) => setProblem(messageOf(error)))}
        />
      )}
      {chosen === "own" && problem && <ProblemAlert text={problem} />}
    </>
  );
}
