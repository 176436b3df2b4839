import { useEffect, useRef, useState } from "preact/hooks";
import { toBatch } from "../../shared/data/batch.ts";
import type { Task } from "../../shared/data/dataset.ts";
import { digitPixels, type Stroke } from "../../shared/data/sketch.ts";
import { messageOf } from "../../shared/input-error.ts";
import { SketchSurface } from "./sketch-surface.tsx";

export { canSketch } from "../../shared/data/sketch.ts";

/** The pause after a prediction, so that a moving finger takes little from training. */
const REST_MS = 80;

interface Props {
  readonly task: Task;
  /** A probability for each class, or undefined while there is no model. Calls never overlap. */
  readonly predict: (inputs: Float32Array) => Promise<Float32Array | undefined>;
  /** It predicts again when this changes. */
  readonly version: number;
}

/** The model's probabilities, or a sentence that says why there are none. */
type Reading = Float32Array | string;

const BLANK = "Nothing drawn yet.";

/** Draw a digit, and see what the model makes of it. */
export function Sketchpad({ task, predict, version }: Props) {
  const [strokes, setStrokes] = useState<readonly Stroke[]>([]);
  const reading = useReading(strokes, predict, version);
  const chances = typeof reading === "string" ? [] : [...reading];
  const best = chances.indexOf(Math.max(...chances));
  return (
    <div class="sketchpad">
      <SketchSurface strokes={strokes} onDraw={setStrokes} />
      <ul aria-label="Probability of each digit">
        {task.classes.map((name, index) => (
          <li key={name} class={index === best ? "best" : ""}>
            <span>{name}</span>
            <span class="bar" style={{ "--chance": chances.at(index) ?? 0 }} />
            <span>{index < chances.length ? `${Math.round(100 * chances[index])}%` : "–"}</span>
          </li>
        ))}
      </ul>
      <p aria-live="polite" class={best < 0 ? "faint" : ""}>
        {typeof reading === "string" ? (
          reading
        ) : (
          <>
            The model reads <strong>{task.classes[best]}</strong>
          </>
        )}
      </p>
      <button type="button" onClick={() => setStrokes([])}>
        Clear
      </button>
    </div>
  );
}

/** Asks one question at a time, and skips those that a newer one has overtaken. */
function useReading(strokes: readonly Stroke[], predict: Props["predict"], version: number): Reading {
  const [reading, setReading] = useState<Reading>(BLANK);
  const queue = useRef(Promise.resolve());
  useEffect(() => {
    let overtaken = false;
    queue.current = queue.current.then(async () => {
      if (overtaken) return;
      if (strokes.length === 0) return setReading(BLANK);
      setReading(await read(strokes, predict));
      await new Promise((resolve) => setTimeout(resolve, REST_MS));
    });
    return () => (overtaken = true);
    // Callers pass a new `predict` with every render, and `version` says when its answers change.
  }, [strokes, version]);
  return reading;
}

async function read(strokes: readonly Stroke[], predict: Props["predict"]): Promise<Reading> {
  try {
    const chances = await predict(toBatch({ features: digitPixels(strokes), labels: new Uint16Array(1) }).inputs);
    if (!chances) return "There is no model yet.";
    return chances.every(Number.isFinite) ? chances : "The model has diverged.";
  } catch (error) {
    return `The model could not read it: ${messageOf(error)}`;
  }
}
