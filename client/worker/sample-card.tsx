import { useMemo } from "preact/hooks";
import { sliceRows } from "../../shared/data/rows.ts";
import { sum } from "../../shared/lists.ts";
import { type Sample, tabulate } from "./sample.ts";
import { Thumbnail } from "./thumbnail.tsx";

const TABLE_ROWS = 8;
const TABLE_COLUMNS = 20;
const NAMED_CLASSES = 4;

export function SampleCard({ sample }: { sample: Sample }) {
  // The same element again makes Preact skip it, and the page renders far more often than the sample changes.
  return useMemo(
    () => (
      <section class="card">
        <h2>Data on this device</h2>
        {sample.task.shape.length === 3 ? <Thumbnails sample={sample} /> : <Table sample={sample} />}
        <p class="faint">{describe(sample)} More arrive if a round needs them.</p>
      </section>
    ),
    [sample],
  );
}

/** The sample can be a little behind the rows that have arrived. */
function describe({ task, classCounts }: Sample): string {
  const held = task.classes.filter((_, label) => classCounts[label] > 0);
  const total = `It holds at least ${sum(classCounts).toLocaleString("en")} examples`;
  if (task.target) return `${total}.`;
  if (held.length === task.classes.length) return `${total}, from all ${held.length} classes.`;
  const names = held.length <= NAMED_CLASSES ? `: ${held.join(", ")}` : "";
  return `${total}, from only ${held.length} of the ${task.classes.length} classes${names}.`;
}

function Thumbnails({ sample: { task, examples } }: { sample: Sample }) {
  return (
    <ul class="thumbnails" aria-label="Examples and their classes">
      {Array.from(examples.labels, (label, row) => (
        <li key={row}>
          <Thumbnail pixels={sliceRows(examples, row, row + 1).features} shape={task.shape} />
          <span title={task.classes[label]}>{task.classes[label]}</span>
        </li>
      ))}
    </ul>
  );
}

function Table({ sample }: { sample: Sample }) {
  const { header, rows } = tabulate(sample);
  const step = Math.ceil(rows.length / TABLE_ROWS);
  return (
    <div class="rows" role="region" aria-label="Examples and their classes" tabIndex={0}>
      <table>
        <thead>
          <tr>
            {header.slice(0, TABLE_COLUMNS).map((name, column) => (
              <th key={column}>{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows
            .filter((_, row) => row % step === 0)
            .map((cells, row) => (
              <tr key={row}>
                {cells.slice(0, TABLE_COLUMNS).map((cell, column) => (
                  <td key={column}>{cell}</td>
                ))}
              </tr>
            ))}
        </tbody>
      </table>
    </div>
  );
}
