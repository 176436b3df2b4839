import { useState } from "preact/hooks";
import { digitPixels, type Stroke } from "../../../shared/data/sketch.ts";
import { SketchSurface } from "../../common/sketch-surface.tsx";
import type { Drawing } from "./additions.ts";

interface Props {
  readonly classes: readonly string[];
  readonly onDrawing: (drawing: Drawing) => void;
  /** Takes back the last drawing that was labelled. */
  readonly onUndo: () => void;
}

/** Draw a digit and press its number, which leaves the square clear for the next. */
export function Labeller({ classes, onDrawing, onUndo }: Props) {
  const [strokes, setStrokes] = useState<readonly Stroke[]>([]);
  const blank = strokes.length === 0;

  function label(name: string): void {
    if (blank || !classes.includes(name)) return;
    onDrawing({ kind: "drawing", pixels: digitPixels(strokes), label: name });
    setStrokes([]);
  }

  const undo = () => (blank ? onUndo() : setStrokes([]));

  function type({ key, ctrlKey, metaKey, altKey }: KeyboardEvent): void {
    if (ctrlKey || metaKey || altKey) return;
    if (key === "Backspace") undo();
    else label(key);
  }

  return (
    <div class="labeller" onKeyDown={type}>
      <SketchSurface strokes={strokes} onDraw={setStrokes} moreHelp="A digit's key labels it. Backspace undoes." />
      <div class="keypad" role="group" aria-label="Which digit it is">
        {/* Not `disabled`, which would take the keyboard's focus away after every digit. */}
        {classes.map((name) => (
          <button key={name} aria-label={`It is a ${name}`} aria-disabled={blank} onClick={() => label(name)}>
            {name}
          </button>
        ))}
        <button class="undo" onClick={undo}>
          {blank ? "Undo" : "Clear"}
        </button>
      </div>
    </div>
  );
}
