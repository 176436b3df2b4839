import { useState } from "preact/hooks";
import type { Design } from "../../shared/coding/designs/design.ts";

/** Beyond these counts, seats shrink a size so that they all stay in view. */
const MOST_LARGE = 16;
const MOST_MEDIUM = 64;

interface SeatsProps {
  readonly design: Design;
  readonly missing: ReadonlySet<number>;
  readonly onToggle: (seat: number) => void;
}

/** A toggle for each seat. Together they are one stop for the Tab key, and the arrow keys move among them. */
export function Seats({ design: { seats, shardsOf }, missing, onToggle }: SeatsProps) {
  const [focused, setFocused] = useState(0);
  const current = Math.min(focused, seats - 1);

  function move(event: KeyboardEvent & { currentTarget: HTMLElement }) {
    const buttons = [...event.currentTarget.querySelectorAll("button")];
    const perRow = buttons.filter(({ offsetTop }) => offsetTop === buttons[0].offsetTop).length;
    const targets: Partial<Record<string, number>> = {
      ArrowLeft: current - 1,
      ArrowRight: current + 1,
      ArrowUp: current - perRow,
      ArrowDown: current + perRow,
      Home: 0,
      End: seats - 1,
    };
    const target = targets[event.key];
    if (target === undefined) return;
    event.preventDefault();
    buttons[target]?.focus();
  }

  const size = seats <= MOST_LARGE ? "large" : seats <= MOST_MEDIUM ? "medium" : "small";
  return (
    <div class={`seats ${size}`} role="toolbar" aria-label="Straggling seats" onKeyDown={move}>
      {shardsOf.map((shards, seat) => (
        <button
          key={seat}
          aria-label={`Seat ${seat}`}
          aria-pressed={missing.has(seat)}
          title={`Holds shards ${shards.join(", ")}`}
          tabIndex={seat === current ? 0 : -1}
          onFocus={() => setFocused(seat)}
          onClick={() => onToggle(seat)}
        >
          {seat}
        </button>
      ))}
    </div>
  );
}
