import { useMemo } from "preact/hooks";
import { describeCode } from "../../shared/coding/analysis/describe.ts";
import { worstStragglers } from "../../shared/coding/analysis/lower-bound.ts";
import { isExact } from "../../shared/coding/decode.ts";
import { range } from "../../shared/lists.ts";
import { shuffled } from "../../shared/random.ts";
import { Figures } from "../common/figures.tsx";
import type { DecodingResult, Experiment } from "./experiment.ts";
import { formatValue } from "./numbers.ts";
import { Seats } from "./seats.tsx";

/** The share of seats that a shortcut takes out when none straggles yet. */
const USUAL_SHARE = 0.25;

interface StragglersProps {
  readonly experiment: Experiment;
  readonly decoded: DecodingResult;
  readonly onChange: (missing: Iterable<number>) => void;
}

/** Chooses who straggles, and says what it costs. */
export function Stragglers({ experiment: { code }, decoded: { missing, error }, onChange }: StragglersProps) {
  const { design, m } = code;
  const description = useMemo(() => describeCode(code).join(" "), [code]);
  const count = missing.size || Math.ceil(USUAL_SHARE * design.seats);
  const toggle = (seat: number) => onChange(range(design.seats).filter((at) => missing.has(at) !== (at === seat)));
  const drawRandom = () => onChange(shuffled(range(design.seats), Math.random).slice(0, count));
  return (
    <section class="card">
      <h2>Click a seat to make it straggle</h2>
      <Seats design={design} missing={missing} onToggle={toggle} />
      <div class="row">
        <button onClick={drawRandom}>Random {count}</button>
        <button
          title={`The ${count} stragglers that the proof of the lower bound picks, to starve shards of their holders`}
          onClick={() => onChange(worstStragglers(design, m, count))}
        >
          The proof's worst case
        </button>
        <button disabled={missing.size === 0} onClick={() => onChange([])}>
          Clear
        </button>
      </div>
      <div role="status">
        <Figures
          figures={{
            Stragglers: `${missing.size} of ${design.seats}`,
            "Err = ‖BR − F‖²": isExact(error) ? "0, exact" : formatValue(error),
            "Of the worst possible": `${formatValue((100 * error) / (m * design.shards), 2)}%`,
            "Reply length": m === 1 ? "whole" : `1/${m}`,
          }}
        />
      </div>
      <p class="faint">{description}</p>
    </section>
  );
}
