import { useId, useRef, useState } from "preact/hooks";
import type { Point, Stroke } from "../../shared/data/sketch.ts";
import "./sketch.css";

/** The side of the square, in the units of its strokes. */
const SIDE = 100;
const KEY_STEP = 10;
const ARROWS: Partial<Record<string, Point>> = {
  ArrowLeft: [-KEY_STEP, 0],
  ArrowRight: [KEY_STEP, 0],
  ArrowUp: [0, -KEY_STEP],
  ArrowDown: [0, KEY_STEP],
};

interface Props {
  readonly strokes: readonly Stroke[];
  /** Takes an update, as a state setter does, because a pen can move several times between two renders. */
  readonly onDraw: (update: (strokes: readonly Stroke[]) => readonly Stroke[]) => void;
  /** Follows the help for the keyboard. */
  readonly moreHelp?: string;
}

/** A square to draw on by finger, mouse or keyboard. */
export function SketchSurface({ strokes, onDraw, moreHelp }: Props) {
  const help = useId();
  /** The pointer that is drawing. A second finger is ignored. */
  const pointer = useRef<number>();
  const [pen, setPen] = useState<{ at: Point; down: boolean }>({ at: [SIDE / 2, SIDE / 2], down: false });
  // A cleared square starts with the pen lifted.
  const down = pen.down && strokes.length > 0;

  const begin = (point: Point) => onDraw((all) => [...all, [point]]);
  const extend = (point: Point) => onDraw((all) => [...all.slice(0, -1), [...(all.at(-1) ?? []), point]]);

  function press(event: PointerEvent & { currentTarget: Element }): void {
    if (!event.isPrimary || event.button !== 0) return;
    pointer.current = event.pointerId;
    event.currentTarget.setPointerCapture(event.pointerId);
    begin(locate(event));
  }

  function type(event: KeyboardEvent): void {
    const step = ARROWS[event.key];
    if (step) {
      const at = inside(pen.at[0] + step[0], pen.at[1] + step[1]);
      if (down) extend(at);
      setPen({ at, down });
    } else if (event.key === " " || event.key === "Enter") {
      if (!down) begin(pen.at);
      setPen({ ...pen, down: !down });
    } else return;
    event.preventDefault();
  }

  return (
    <div class="sketch-surface">
      <div
        role="application"
        aria-label="Drawing area"
        aria-describedby={help}
        tabIndex={0}
        onPointerDown={press}
        onPointerMove={(event) => event.pointerId === pointer.current && extend(locate(event))}
        onLostPointerCapture={(event) => event.pointerId === pointer.current && (pointer.current = undefined)}
        // Otherwise Chromium takes a quick stroke for a fling, and swallows the next tap to stop it.
        onTouchMove={(event) => event.preventDefault()}
        onKeyDown={type}
        onBlur={() => setPen({ ...pen, down: false })}
      >
        <svg viewBox={`0 0 ${SIDE} ${SIDE}`} aria-hidden="true">
          {/* A path of one point is not painted, so the first point comes twice. */}
          <path d={strokes.map((stroke) => `M${[stroke[0], ...stroke].join(" ")}`).join("")} />
          <circle class={down ? "down" : ""} cx={pen.at[0]} cy={pen.at[1]} r={3} />
        </svg>
      </div>
      <p id={help} class="faint">
        Arrow keys move the pen. Space {down ? "lifts it" : "puts it down"}. {moreHelp}
      </p>
    </div>
  );
}

function locate({ clientX, clientY, currentTarget }: PointerEvent & { currentTarget: Element }): Point {
  const { left, top, width, height } = currentTarget.getBoundingClientRect();
  return inside(((clientX - left) / width) * SIDE, ((clientY - top) / height) * SIDE);
}

function inside(x: number, y: number): Point {
  const clamp = (value: number) => Math.min(SIDE, Math.max(0, value));
  return [clamp(x), clamp(y)];
}
