import type { OwnRows, Rows, Task } from "../../../shared/data/dataset.ts";
import { concatRows, digestRows } from "../../../shared/data/rows.ts";
import { InputError, messageOf } from "../../../shared/input-error.ts";
import { type Cancel, systemClock } from "../../../shared/link/clock.ts";
import { sum } from "../../../shared/lists.ts";
import { Store } from "../../common/store.ts";
import type { Extract } from "../extraction.ts";
import { type Addition, type Drawing, eraseAddition, loadAdditions, storeAddition, type Upload } from "./additions.ts";
import { readAddition, requireWithinLimit } from "./read.ts";

/** Each change sends the whole shard to its holders again, so changes that come closer than this are batched. */
const DEBOUNCE_MS = 600;

/** An addition, and what it gave when it was last read. */
export interface Item {
  readonly addition: Addition;
  /** The task that it was read for, as JSON. */
  readFor?: string;
  /** Absent if it does not suit that task. The notes then say why. */
  rows?: Rows;
  notes?: string[];
}

export interface Contents {
  /** Oldest first. */
  readonly items: readonly Item[];
  /** The browser refused to store something, which a reload would therefore lose. */
  readonly unsaved: boolean;
  /** How far the images that are being read have come. */
  readonly progress?: { done: number; total: number };
}

/** All that an owner has brought to one room. */
export class Collection {
  readonly contents = new Store<Contents>({ items: [], unsaved: false });
  /** Settles once what it had before a reload is back. */
  readonly restored: Promise<void>;
  private lastAt = 0;
  private cancelNotify?: Cancel;

  /** @param onChange Called when `rowsFor` has something new to give. */
  constructor(
    readonly token: string,
    private readonly extract: Extract,
    private readonly onChange: () => void,
  ) {
    this.restored = loadAdditions(token).then((additions) => {
      this.lastAt = additions.at(-1)?.at ?? 0;
      this.contents.patch({ items: additions.map((addition) => ({ addition })) });
    });
  }

  private get items(): readonly Item[] {
    return this.contents.value.items;
  }

  /** Rejects, and changes nothing, if it does not suit the task or there is no room for it. */
  async add(given: Drawing | Upload, task: Task): Promise<void> {
    const { rows, warnings } = await this.read(given, task);
    const earlier = this.items.flatMap((item) => item.rows ?? []);
    const name = given.kind === "upload" ? given.name : "Another drawing";
    requireWithinLimit(name, sum([...earlier, rows].map(({ features }) => features.byteLength)));
    if (given.kind === "upload" && earlier.map(digestRows).includes(digestRows(rows))) {
      throw new InputError(`The rows of ${name} are here already.`);
    }
    this.lastAt = Math.max(Date.now(), this.lastAt + 1);
    const addition = { ...given, at: this.lastAt };
    this.change([...this.items, { addition, rows, notes: warnings, readFor: JSON.stringify(task) }]);
    if (!(await storeAddition(this.token, addition))) this.contents.patch({ unsaved: true });
  }

  remove(unwanted: readonly Item[]): void {
    this.change(this.items.filter((item) => !unwanted.includes(item)));
    for (const { addition } of unwanted) void eraseAddition(this.token, addition);
  }

  /** Leaves out whatever does not suit the task. */
  async rowsFor(task: Task): Promise<Rows | undefined> {
    const readFor = JSON.stringify(task);
    for (const item of this.items.filter((one) => one.readFor !== readFor)) {
      const { rows, warnings } = await this.read(item.addition, task).catch((error: unknown) => ({
        rows: undefined,
        warnings: [messageOf(error)],
      }));
      Object.assign(item, { readFor, rows, notes: warnings });
    }
    this.contents.patch({ items: [...this.items] });
    const parts = this.items.flatMap((item) => (item.readFor === readFor && item.rows) || []);
    return parts.length > 0 ? concatRows(parts) : undefined;
  }

  private read(addition: Drawing | Upload, task: Task): Promise<OwnRows> {
    const onProgress = (done: number, total: number) => this.contents.patch({ progress: { done, total } });
    return readAddition(addition, task, this.extract, onProgress).finally(() =>
      this.contents.patch({ progress: undefined }),
    );
  }

  private change(items: readonly Item[]): void {
    this.contents.patch({ items });
    this.cancelNotify?.();
    this.cancelNotify = systemClock.after(DEBOUNCE_MS, this.onChange);
  }
}
