import { useState } from "preact/hooks";
import { sum } from "../../../shared/lists.ts";
import { counted } from "../../../shared/wording.ts";
import { isPhotoName } from "../../common/photo-labeller.tsx";
import { PhotoPreview } from "../../common/photo-preview.tsx";
import { Thumbnail } from "../thumbnail.tsx";
import type { Item } from "./collection.ts";

const SHOWN_DRAWINGS = 8;
const DRAWING_SHAPE = [28, 28, 1];

interface Props {
  readonly items: readonly Item[];
  readonly onRemove: (items: readonly Item[]) => void;
}

/** What the owner has brought so far. */
export function Inventory({ items, onRemove }: Props) {
  const drawings = items.flatMap(({ addition }) => (addition.kind === "drawing" ? addition : []));
  const all = items.flatMap((item) => (item.addition.kind === "upload" ? { item, ...item.addition } : []));
  const photos = all.filter(({ item, files }) => item.rows && files.length === 1 && isPhotoName(files[0].path));
  const uploads = all.filter((upload) => !photos.includes(upload));
  return (
    <>
      {drawings.length > 0 && (
        <ul class="thumbnails" aria-label="Your latest drawings">
          {drawings.slice(-SHOWN_DRAWINGS).map(({ at, pixels, label }) => (
            <li key={at}>
              <Thumbnail pixels={pixels} shape={DRAWING_SHAPE} />
              <span>{label}</span>
            </li>
          ))}
        </ul>
      )}
      {photos.length > 0 && (
        <ul class="thumbnails photos" aria-label="Your photos">
          {photos.map(({ item, at, name, files }) => (
            <li key={at}>
              <PhotoPreview photo={files[0].bytes} alt="" />
              <span>{name}</span>
              <button aria-label={`Remove this photo of ${name}`} onClick={() => onRemove([item])}>
                ✕
              </button>
            </li>
          ))}
        </ul>
      )}
      {uploads.map(({ item, at, name }) => (
        <div key={at} class="choice">
          <div>
            <p>
              <strong>{name}</strong>
              {item.readFor && `: ${item.rows ? counted(item.rows.labels.length, "example") : "left out"}`}
            </p>
            <p class="faint">{item.notes?.join(" ")}</p>
          </div>
          <button aria-label={`Remove ${name}`} onClick={() => onRemove([item])}>
            Remove
          </button>
        </div>
      ))}
      <div class="choice">
        <p aria-live="polite">{summarise(items)}</p>
        {items.length > 0 && <DeleteButton onDelete={() => onRemove(items)} />}
      </div>
    </>
  );
}

/** Takes two presses, since drawings cannot be recovered. */
function DeleteButton({ onDelete }: { onDelete: () => void }) {
  const [armed, setArmed] = useState(false);
  return (
    <button onClick={() => (armed ? onDelete() : setArmed(true))} onBlur={() => setArmed(false)}>
      {armed ? "Really delete?" : "Delete all"}
    </button>
  );
}

function summarise(items: readonly Item[]): string {
  if (items.length === 0) return "Nothing yet. This device can still help, by holding copies for others.";
  const count = sum(items.map(({ rows }) => rows?.labels.length ?? 0));
  if (count === 0) return "Kept in this browser, and not in use.";
  const unsuited = items.some(({ rows }) => !rows) ? " The rest do not suit this task." : "";
  return `${counted(count, "example")} of your own, kept in this browser.${unsuited}`;
}
