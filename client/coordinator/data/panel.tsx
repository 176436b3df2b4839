import { useEffect, useRef, useState } from "preact/hooks";
import { type Task, TASK_KINDS } from "../../../shared/data/task.ts";
import { counted } from "../../../shared/wording.ts";
import { type DroppedFile, DropZone, nameOf } from "../../common/drop-zone.tsx";
import { areLoosePhotos, countPhotos, PhotoLabeller } from "../../common/photo-labeller.tsx";
import type { Draft } from "../../common/url-state.ts";
import type { ModelFiles } from "../model/chosen-files.ts";
import { Choice } from "./choice.tsx";
import type { ChosenData } from "./chosen-data.ts";
import { Classes } from "./classes.tsx";
import { Columns, LabelPicker } from "./columns.tsx";
import { FeaturesPicker } from "./features-picker.tsx";
import "./panel.css";
import type { RefusedData, Source, ParsedData } from "./reader-thread.ts";
import { startReading } from "./start-reading.ts";

const TASKS = { auto: "Whichever it looks like", classification: "A class", regression: "A number" };

type DataSettings = Draft<"task" | "features">;

interface Props {
  readonly disabled?: boolean;
  /** Devices bring the training rows. */
  readonly onlyTests: boolean;
  /** The training rows are to be kept private, so the task must tell nothing of them. */
  readonly isPrivate: boolean;
  /** The page's data, which after a reload has come from storage and not from this panel. */
  readonly data?: ChosenData;
  /** As they were typed. */
  readonly settings: DataSettings;
  readonly onSettings: (change: DataSettings) => void;
  /** How many values the user's own model takes. */
  readonly modelInputs?: number;
  /** Neither means MNIST. */
  readonly onData: (data: ChosenData | undefined, problem?: string) => void;
}

export function DataPanel({ disabled, onlyTests, isPrivate, data, settings, onSettings, modelInputs, onData }: Props) {
  const { features = "none" } = settings;
  const task = TASK_KINDS.find((kind) => kind === settings.task) ?? "auto";
  const [extractor, setExtractor] = useState<ModelFiles>();
  const [source, setSource] = useState<Source>();
  const [reading, setReading] = useState<ParsedData | RefusedData>();
  /** What is being done, while something is. */
  const [activity, setActivity] = useState<string>();
  /** Photos that wait for their class, and all those that have been given one. */
  const [loose, setLoose] = useState<DroppedFile[]>();
  const [labelled, setLabelled] = useState<DroppedFile[]>([]);
  const cancel = useRef<() => void>();
  const latestOnData = useRef(onData);
  latestOnData.current = onData;
  useEffect(() => () => cancel.current?.(), []);

  function choose(next: Source | undefined) {
    cancel.current?.();
    // When only the label changes, its picker stays, and keeps the focus.
    if (next?.files !== source?.files) setReading(undefined);
    setSource(next);
    setActivity(next && `Reading ${next.name}…`);
    onData(undefined, next && `${next.name} is still being read.`);
    if (!next) return;
    const chosen = features === "mobilenet" ? features : features === "none" ? undefined : extractor;
    cancel.current = startReading(next, { task, modelInputs, isPrivate, features: chosen }, setActivity, (result) => {
      setActivity(undefined);
      setReading(result);
      if ("task" in result) latestOnData.current({ name: next.name, task: result.task, packed: result.packed });
      else latestOnData.current(undefined, `${next.name} was refused. Mend it under Data, or go back to MNIST.`);
    });
  }

  function startOver(next: Source | undefined) {
    setLoose(undefined);
    setLabelled([]);
    choose(next);
  }

  function addPhotos(photos: DroppedFile[]) {
    const files = [...labelled, ...photos];
    setLoose(undefined);
    setLabelled(files);
    if (classCount(files) > 1) return choose({ name: "Your photos", files });
    choose(undefined);
    onData(undefined, "Your photos are all of one class. Add another under Data, or go back to MNIST.");
  }

  const needsAnotherClass = classCount(labelled) === 1;
  const parsed = reading && "task" in reading ? reading : undefined;
  const refused = reading && "problem" in reading ? reading : undefined;
  const summary = parsed?.summary;
  const table = summary?.table ?? refused?.table;
  // Photos can take minutes to read, and only a table depends on the model.
  useEffect(() => source && choose(source), [task, features, extractor, isPrivate]);
  useEffect(() => (table && source ? choose(source) : undefined), [modelInputs]);
  return (
    <section class="card data-panel" aria-label="Data">
      <div class="row">
        <h2>Data</h2>
        {(source ?? data ?? needsAnotherClass) && (
          <button type="button" disabled={disabled} onClick={() => startOver(undefined)}>
            Go back to MNIST
          </button>
        )}
      </div>
      <p aria-live="polite">
        {needsAnotherClass
          ? `${countPhotos(labelled)} of ${nameOf(labelled)}. Now choose the photos of another class.`
          : (activity ?? describe(source, parsed, data, onlyTests))}
      </p>
      {refused && !activity && (
        <p class="problem" role="alert">
          {refused.problem}
        </p>
      )}
      {source && table && (
        <LabelPicker
          header={table.header}
          label={source.label}
          fallback={summary?.table?.label}
          disabled={disabled}
          onLabel={(label) => choose({ ...source, label })}
        />
      )}
      {table ? (
        <Choice
          label="Take it for"
          choices={TASKS}
          chosen={task}
          disabled={disabled}
          onChoose={(kind) => onSettings({ task: kind })}
        />
      ) : (
        (source ?? loose ?? needsAnotherClass) && (
          <FeaturesPicker
            {...{ features, disabled }}
            own={extractor}
            onFeatures={(value) => onSettings({ features: value })}
            onOwn={setExtractor}
          />
        )
      )}
      {parsed && !parsed.task.target && <Classes {...parsed} />}
      {table && <Columns {...table} />}
      {summary && summary.warnings.length > 0 && (
        <ul class="warnings" aria-label="Warnings">
          {summary.warnings.map((warning) => (
            <li key={warning}>{warning}</li>
          ))}
        </ul>
      )}
      {source && reading && (
        <details>
          <summary>If a checkpoint refuses this data</summary>
          <label>
            <input
              type="checkbox"
              checked={source.asFirstRelease ?? false}
              disabled={disabled}
              onChange={({ currentTarget }) => choose({ ...source, asFirstRelease: currentTarget.checked })}
            />{" "}
            Read it as the first release did: a table's cells literally, classes from the outer folders, and large
            photos whole, which is slow and takes much more memory.
          </label>
        </details>
      )}
      <DropZone
        label="Drop a CSV or another table, a folder or zip of images with a folder per class, or the photos of one class at a time"
        takesPhotos
        disabled={disabled}
        onFiles={(files) => (areLoosePhotos(files) ? setLoose(files) : startOver({ name: nameOf(files), files }))}
      />
      {loose && (
        <PhotoLabeller photos={loose} disabled={disabled} onLabelled={addPhotos} onCancel={() => setLoose(undefined)} />
      )}
    </section>
  );
}

function classCount(labelled: readonly DroppedFile[]): number {
  return new Set(labelled.map(({ path }) => path.split("/")[0].toLowerCase())).size;
}

function describe(
  source: Source | undefined,
  parsed: ParsedData | undefined,
  saved: ChosenData | undefined,
  onlyTests: boolean,
): string {
  if (!source) return saved ? `${saved.name}, as the last run had it.` : "MNIST: 70,000 handwritten digits.";
  if (!parsed?.summary) return `${source.name} cannot be used as it is.`;
  const { task, summary, testRows, heldOut } = parsed;
  const split = `${testRows.toLocaleString("en")} ${heldOut ? "are set aside for testing" : "came as a test set"}`;
  const labels = task.target ? ", each with a number to predict" : ` in ${task.classes.length} classes`;
  return `${source.name}: ${summary.rows.toLocaleString("en")} ${describeExamples(task)}${labels}; ${onlyTests && heldOut ? "all are for testing" : split}.`;
}

function describeExamples({ table, extractor, shape }: Task): string {
  if (table) return "rows";
  if (extractor) return `images, as ${counted(shape[0], "feature")} from ${extractor.name},`;
  const [height, width, channels] = shape;
  return `${channels === 1 ? "grey" : "colour"} images of ${width} × ${height} pixels`;
}
