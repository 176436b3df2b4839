import type { ComponentChildren } from "preact";
import { useRef, useState } from "preact/hooks";
import { messageOf } from "../../shared/input-error.ts";
import "./drop-zone.css";
import { canPickFolder } from "./folder-picker.ts";

export interface DroppedFile {
  /** Starts with the name of the folder that was dropped or chosen, if one was. */
  readonly path: string;
  readonly file: File;
}

interface Props {
  /** Says what to drop, and names the file picker. */
  readonly label: string;
  /** Also offers a picker of images alone, which on a phone opens its photo library. */
  readonly takesPhotos?: boolean;
  readonly disabled?: boolean;
  readonly onFiles: (files: DroppedFile[]) => void;
}

const PICKER_ATTRIBUTES = {
  files: { multiple: true },
  // An iPhone turns its HEIC photos into JPEG for a picker that accepts only these.
  photos: { multiple: true, accept: "image/jpeg,image/png" },
  // Unlike a live video, this opens the camera over plain http too. A computer shows its usual picker.
  camera: { accept: "image/*", capture: "environment" },
  folder: { webkitdirectory: true },
} as const;

/** Takes files and folders, dropped or picked. */
export function DropZone({ label, takesPhotos, disabled, onFiles }: Props) {
  const hasFolderPicker = canPickFolder(navigator);
  const [isOver, setOver] = useState(false);
  const [problem, setProblem] = useState<string>();

  function take(files: DroppedFile[]) {
    setProblem(files.length === 0 ? "There were no files in that." : undefined);
    if (files.length > 0) onFiles(files);
  }

  function hover(event: DragEvent) {
    // Even when disabled: the browser would otherwise leave the page, and its run, to show the file.
    event.preventDefault();
    setOver(!disabled);
  }

  function drop(event: DragEvent) {
    event.preventDefault();
    setOver(false);
    if (disabled || !event.dataTransfer) return;
    droppedFiles(event.dataTransfer).then(take, (error) => setProblem(`That cannot be read: ${messageOf(error)}`));
  }

  return (
    <div class="drop-zone" data-over={isOver} onDragOver={hover} onDragLeave={() => setOver(false)} onDrop={drop}>
      <p>{label}</p>
      <div class="row">
        <Picker text="Choose files" name={label} kind="files" disabled={disabled} onFiles={take} />
        {takesPhotos && <Picker text="Choose photos" name="Photos" kind="photos" disabled={disabled} onFiles={take} />}
        {hasFolderPicker && (
          <Picker text="Choose a folder" name="Folder" kind="folder" disabled={disabled} onFiles={take} />
        )}
      </div>
      {!hasFolderPicker && <p class="faint">This browser cannot choose a folder. Choose its files, or a zip of it.</p>}
      {problem && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
    </div>
  );
}

interface PickerProps extends Pick<Props, "disabled" | "onFiles"> {
  readonly text: ComponentChildren;
  /** Of the hidden input. */
  readonly name: string;
  readonly kind: keyof typeof PICKER_ATTRIBUTES;
}

/** A button that opens one of the browser's pickers. */
export function Picker(props: PickerProps) {
  const input = useRef<HTMLInputElement>(null);
  function pick({ currentTarget }: { currentTarget: HTMLInputElement }) {
    const files = Array.from(currentTarget.files ?? [], (file) => ({
      path: file.webkitRelativePath || file.name,
      file,
    }));
    // So that the same file, once mended, can be picked again.
    currentTarget.value = "";
    props.onFiles(files);
  }
  return (
    <>
      <button type="button" disabled={props.disabled} onClick={() => input.current?.click()}>
        {props.text}
      </button>
      <input
        ref={input}
        type="file"
        hidden
        aria-label={props.name}
        onChange={pick}
        {...PICKER_ATTRIBUTES[props.kind]}
      />
    </>
  );
}

/** What to call some files that were chosen together. */
export function nameOf(files: readonly DroppedFile[]): string {
  const [first, ...others] = new Set(files.map(({ path }) => path.split("/")[0]));
  return others.length === 0 ? first : `${first} and ${others.length} more`;
}

async function droppedFiles({ items }: DataTransfer): Promise<DroppedFile[]> {
  // The items are gone after the first await.
  const found = Array.from(items, async (item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    if (entry) return filesUnder(entry);
    return file ? [{ path: file.name, file }] : [];
  });
  return (await Promise.all(found)).flat();
}

async function filesUnder(entry: FileSystemEntry): Promise<DroppedFile[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ path: entry.fullPath.slice(1), file }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: DroppedFile[][] = [];
  for (;;) {
    // A reader gives about a hundred entries at a time.
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) return found.flat();
    found.push(...(await Promise.all(entries.map(filesUnder))));
  }
}
