import type { Task } from "../../../shared/data/dataset.ts";
import { arePhotos } from "../../../shared/data/task.ts";
import { counted } from "../../../shared/wording.ts";
import { type DroppedFile, Picker } from "../../common/drop-zone.tsx";
import { inClassFolder } from "../../common/photo-labeller.tsx";
import type { Item } from "./collection.ts";

/** With more, their buttons would not fit a phone. */
const MOST_CLASSES = 12;

interface Props {
  readonly classes: readonly string[];
  readonly items: readonly Item[];
  readonly onPhotos: (photos: DroppedFile[]) => void;
}

export function canPhotograph(task: Task): boolean {
  return arePhotos(task) && task.classes.length <= MOST_CLASSES;
}

/** A button for each class, which opens the camera. */
export function Camera({ classes, items, onPhotos }: Props) {
  const labels = items.flatMap(({ rows }) => [...(rows?.labels ?? [])]);
  return (
    <div class="camera" role="group" aria-label="Photograph an example">
      {classes.map((name, label) => (
        <Picker
          key={name}
          kind="camera"
          name={`Photograph: ${name}`}
          text={
            <>
              <b>{name}</b> <small>{counted(labels.filter((one) => one === label).length, "photo")}</small>
            </>
          }
          onFiles={(photos) => photos.length > 0 && onPhotos(inClassFolder(name, photos))}
        />
      ))}
    </div>
  );
}
