import { useState } from "preact/hooks";
import { messageOf } from "../../shared/input-error.ts";
import { percent } from "../../shared/wording.ts";
import { type DroppedFile, Picker } from "./drop-zone.tsx";
import { PhotoPreview } from "./photo-preview.tsx";
import "./photo-trial.css";

const SHOWN_CLASSES = 5;

interface Props {
  readonly classes: readonly string[];
  /** A probability for each class, or nothing if there is no model yet. */
  readonly predict: (photo: DroppedFile) => Promise<Float32Array | undefined>;
}

interface Trial {
  readonly photo: File;
  readonly probabilities?: Float32Array;
  readonly problem?: string;
}

/** Shows what the model makes of a new photo, which stays on this device. */
export function PhotoTrial({ classes, predict }: Props) {
  const [trial, setTrial] = useState<Trial>();

  async function attempt([chosen]: DroppedFile[]): Promise<void> {
    if (!chosen) return;
    const photo = chosen.file;
    setTrial({ photo });
    const outcome = await predict(chosen).then(
      (probabilities) => (probabilities ? { probabilities } : { problem: "There is no model to try yet." }),
      (error: unknown) => ({ problem: messageOf(error) }),
    );
    setTrial((latest) => (latest?.photo === photo ? { photo, ...outcome } : latest));
  }

  const likeliest = Array.from(trial?.probabilities ?? [], (probability, label) => ({
    probability,
    name: classes[label],
  }))
    .sort((a, b) => b.probability - a.probability)
    .slice(0, SHOWN_CLASSES);
  return (
    <div class="photo-trial">
      <div class="row">
        <Picker text="Take a photo" name="Take a photo to try" kind="camera" onFiles={(files) => void attempt(files)} />
        <Picker text="Choose one" name="Choose a photo to try" kind="photos" onFiles={(files) => void attempt(files)} />
      </div>
      {trial?.problem ? (
        <p role="alert" class="problem">
          {trial.problem}
        </p>
      ) : (
        trial && (
          <div class="photo-answer">
            <PhotoPreview photo={trial.photo} alt="The photo that is tried" />
            {!trial.probabilities && <progress aria-label="Looking at the photo" />}
            <ol aria-label="What the model sees" aria-live="polite" hidden={!trial.probabilities}>
              {likeliest.map(({ name, probability }) => (
                <li key={name} style={{ "--share": percent(probability) }}>
                  <span>{name}</span> {percent(probability, 0)}
                </li>
              ))}
            </ol>
          </div>
        )
      )}
    </div>
  );
}
