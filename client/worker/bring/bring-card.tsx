import { useState } from "preact/hooks";
import type { Task } from "../../../shared/data/dataset.ts";
import { canSketch } from "../../../shared/data/sketch.ts";
import { messageOf } from "../../../shared/input-error.ts";
import { type DroppedFile, DropZone } from "../../common/drop-zone.tsx";
import { areLoosePhotos, PhotoLabeller } from "../../common/photo-labeller.tsx";
import { Camera, canPhotograph } from "./camera.tsx";
import "./bring.css";
import type { Collection, Contents, Item } from "./collection.ts";
import { Inventory } from "./inventory.tsx";
import { Labeller } from "./labeller.tsx";
import { uploadOf } from "./read.ts";

interface Props {
  readonly collection: Collection;
  readonly items: readonly Item[];
  readonly progress: Contents["progress"];
  /** What the coordinator asks for. Without it, rows can only be deleted. */
  readonly task?: Task;
  /** What went wrong since they were added. */
  readonly laterProblem?: string;
}

export function BringCard({ collection, items, progress, task, laterProblem }: Props) {
  /** How many additions are being read. */
  const [reading, setReading] = useState(0);
  const [refusal, setRefusal] = useState<string>();
  const [loose, setLoose] = useState<DroppedFile[]>();
  const problem = refusal ?? laterProblem;

  function report(adding: Promise<void>): Promise<void> {
    setRefusal(undefined);
    return adding.catch((error: unknown) => setRefusal(`${messageOf(error)} Nothing was added.`));
  }

  async function addFiles(files: DroppedFile[], wanted: Task): Promise<void> {
    const needLabel = !wanted.table && areLoosePhotos(files);
    setLoose(needLabel ? files : undefined);
    if (needLabel) return setRefusal(undefined);
    setReading((count) => count + 1);
    await report(uploadOf(files).then((upload) => collection.add(upload, wanted)));
    setReading((count) => count - 1);
  }

  const dropZone = task && (
    <>
      <DropZone
        label={askFor(task)}
        takesPhotos={!task.table}
        disabled={reading > 0}
        onFiles={(files) => void addFiles(files, task)}
      />
      {loose && !task.table && (
        <PhotoLabeller
          photos={loose}
          classes={task.classes}
          onLabelled={(files) => void addFiles(files, task)}
          onCancel={() => setLoose(undefined)}
        />
      )}
    </>
  );
  const quickWay =
    task && canSketch(task) ? (
      <>
        <p class="faint">Draw a digit, then press its number.</p>
        <Labeller
          classes={task.classes}
          onDrawing={(drawing) => void report(collection.add(drawing, task))}
          onUndo={() => collection.remove(items.filter(({ addition }) => addition.kind === "drawing").slice(-1))}
        />
      </>
    ) : (
      task &&
      canPhotograph(task) && (
        <>
          <p class="faint">
            Press a class to photograph an example.{task.extractor && " Photos never leave this device."}
          </p>
          <Camera classes={task.classes} items={items} onPhotos={(photos) => void addFiles(photos, task)} />
        </>
      )
    );
  return (
    <section class="card bring">
      <h2>{task ? "Bring your own data" : "Your data"}</h2>
      {quickWay}
      {quickWay ? (
        <details>
          <summary>Or add files</summary>
          {dropZone}
        </details>
      ) : (
        dropZone
      )}
      {(reading > 0 || progress) && (
        <progress aria-label="Reading the files" {...(progress && { value: progress.done, max: progress.total })} />
      )}
      {problem && (
        <p role="alert" class="problem">
          {problem}
        </p>
      )}
      <Inventory items={items} onRemove={(unwanted) => collection.remove(unwanted)} />
    </section>
  );
}

function askFor({ table, classes }: Task): string {
  if (!table) return `Add images, one class at a time or in a folder for each class: ${firstFew(classes)}`;
  return `Add a CSV file with the columns ${firstFew([table.label, ...table.columns.map(({ name }) => name)])}`;
}

function firstFew(names: readonly string[], most = 10): string {
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
}
