import { useState } from "preact/hooks";
import { counted } from "../../shared/wording.ts";
import type { DroppedFile } from "./drop-zone.tsx";
import "./drop-zone.css";

/** What would not be read back as one visible folder's name. */
const UNFIT_NAME = /^\.|\//;

interface Props {
  readonly photos: readonly DroppedFile[];
  /** Without them, the user names the class. */
  readonly classes?: readonly string[];
  readonly disabled?: boolean;
  /** Gets the photos as if they had come in a folder named for their class. */
  readonly onLabelled: (photos: DroppedFile[]) => void;
  readonly onCancel: () => void;
}

export function isPhotoName(path: string): boolean {
  return /\.(png|jpe?g)$/i.test(path);
}

/** Whether these are images with no folder to name their class, as a phone's photo library gives them. */
export function areLoosePhotos(files: readonly DroppedFile[]): boolean {
  return files.every(({ path, file }) => !path.includes("/") && (file.type.startsWith("image/") || isPhotoName(path)));
}

export function inClassFolder(name: string, photos: readonly DroppedFile[]): DroppedFile[] {
  return photos.map(({ path, file }) => ({ path: `${name}/${path}`, file }));
}

export function countPhotos({ length }: readonly DroppedFile[]): string {
  return counted(length, "photo");
}

/** Asks for the one class of some loose photos. */
export function PhotoLabeller({ photos, classes, disabled, onLabelled, onCancel }: Props) {
  const [entered, setEntered] = useState("");
  const label = entered.trim();
  const isUnfit = UNFIT_NAME.test(label);
  const isReady = label !== "" && !isUnfit;

  function add(): void {
    if (!isReady) return;
    onLabelled(inClassFolder(label, photos));
  }

  return (
    <fieldset class="photo-labeller" disabled={disabled}>
      <label>
        Class of the {countPhotos(photos)}
        {classes ? (
          <select value={entered} onChange={({ currentTarget }) => setEntered(currentTarget.value)}>
            <option value="">Choose…</option>
            {classes.map((name) => (
              <option key={name} value={name}>
                {name}
              </option>
            ))}
          </select>
        ) : (
          <input
            value={entered}
            onInput={({ currentTarget }) => setEntered(currentTarget.value)}
            onKeyDown={({ key }) => key === "Enter" && add()}
          />
        )}
      </label>
      {isUnfit && (
        <p class="problem" role="alert">
          A class's name cannot start with a dot or hold a slash.
        </p>
      )}
      <div class="row">
        <button type="button" class="primary" disabled={!isReady} onClick={add}>
          Add {countPhotos(photos)}
        </button>
        <button type="button" onClick={onCancel}>
          Cancel
        </button>
      </div>
    </fieldset>
  );
}
