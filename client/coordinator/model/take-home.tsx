import type { Remote } from "comlink";
import { zipSync } from "fflate";
import { useState } from "preact/hooks";
import { messageOf } from "../../../shared/input-error.ts";
import { type Cell, csv } from "../../../shared/learning/output/csv.ts";
import { FILES, MODEL_FILES } from "../../../shared/learning/output/names.ts";
import type { Predictions } from "../../../shared/learning/output/predict-files.ts";
import { rounded } from "../../../shared/wording.ts";
import { download } from "../../common/download.ts";
import { type DroppedFile, DropZone } from "../../common/drop-zone.tsx";
import type { CoordinatorEngine, TrainedModel } from "../engine.ts";
import { readChosen } from "./chosen-files.ts";
import "./model.css";

const SHOWN_ROWS = 10;
const RUN_FILES = {
  "Run (JSON)": FILES.report,
  "Rounds (CSV)": FILES.rounds,
  "Accuracy (CSV)": FILES.accuracy,
  "Confusion (CSV)": FILES.confusion,
};

interface Props {
  readonly trained: TrainedModel;
  readonly engine: Remote<CoordinatorEngine>;
}

/** It is shown only beside the run that it came from. */
interface Attempt {
  readonly of: TrainedModel;
  readonly predictions?: Predictions;
  readonly problem?: string;
}

export function TakeHome({ trained, engine }: Props) {
  const { files, task } = trained;
  const [latest, setLatest] = useState<Attempt>();
  const attempt = latest?.of === trained ? latest : undefined;
  const model = Object.fromEntries(MODEL_FILES.map((name) => [name, files[name]]));
  // A run that an earlier release stored lacks some.
  const runFiles = Object.entries(RUN_FILES).filter(
    ([, name]) => name in files && !(task.target && name === FILES.confusion),
  );

  async function predict(chosen: DroppedFile[]) {
    setLatest({ of: trained });
    try {
      setLatest({ of: trained, predictions: await engine.predictFiles(model, await readChosen(chosen)) });
    } catch (error) {
      setLatest({ of: trained, problem: messageOf(error) });
    }
  }

  return (
    <section class="card take-home" aria-label="Take it home">
      <h2>Take it home</h2>
      <div class="row">
        <button type="button" class="primary" onClick={() => download("model.zip", zipSync(model))}>
          Download the model
        </button>
        {runFiles.map(([label, name]) => (
          <button key={name} type="button" onClick={() => download(name, files[name])}>
            {label}
          </button>
        ))}
      </div>
      <details>
        <summary>Use it in plain TensorFlow.js ({FILES.snippet}, in the download)</summary>
        <pre>{new TextDecoder().decode(files[FILES.snippet])}</pre>
      </details>
      <DropZone
        label={
          task.table
            ? "Predict: a table with the same columns"
            : `Predict: images, ${task.extractor ? "or a zip of them" : "a zip of them, or an IDX file"}`
        }
        takesPhotos={!task.table}
        onFiles={(chosen) => void predict(chosen)}
      />
      {attempt && !attempt.predictions && !attempt.problem && <p role="status">Predicting…</p>}
      {attempt?.problem && (
        <p class="problem" role="alert">
          {attempt.problem}
        </p>
      )}
      {attempt?.predictions && <PredictionTable {...attempt.predictions} />}
    </section>
  );
}

function PredictionTable({ rows, names, warnings }: Predictions) {
  const header = [names ? "file" : "row", ...Object.keys(rows[0])];
  const nameOf = (at: number) => names?.[at] ?? at + 1;
  function save() {
    const cells = rows.map((row, at) => [nameOf(at), ...Object.values<Cell>(row)]);
    download("predictions.csv", csv([header, ...cells]));
  }
  return (
    <>
      {warnings.map((warning) => (
        <p key={warning}>Note: {warning}</p>
      ))}
      <table aria-label="Predictions">
        <thead>
          <tr>
            {header.map((name) => (
              <th key={name}>{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, SHOWN_ROWS).map((row, at) => (
            <tr key={at}>
              <td>{nameOf(at)}</td>
              {"value" in row ? (
                <td>{rounded(row.value)}</td>
              ) : (
                <>
                  <td>{row.label}</td>
                  <td>{(100 * row.confidence).toFixed(1)}%</td>
                </>
              )}
            </tr>
          ))}
        </tbody>
      </table>
      <p class="row">
        <span class="faint" role="status">
          Showing {Math.min(SHOWN_ROWS, rows.length)} of {rows.length.toLocaleString()}.
        </span>
        <button type="button" onClick={save}>
          Predictions (CSV)
        </button>
      </p>
    </>
  );
}
