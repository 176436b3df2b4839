/** As much of BroadcastChannel as the pages use, for Safari before 15.4. Other tabs hear of each write to storage. */
export class StorageChannel {
  onmessage?: (event: { data: unknown }) => void;
  private readonly key: string;

  constructor(name: string) {
    this.key = `tabgrad.channel.${name}`;
    addEventListener("storage", this.receive);
  }

  postMessage(data: unknown): void {
    try {
      localStorage.setItem(this.key, JSON.stringify(data));
      localStorage.removeItem(this.key);
    } catch {
      // Where storage is denied, a duplicated tab inherits no identity, so there is nobody to tell.
    }
  }

  close(): void {
    removeEventListener("storage", this.receive);
  }

  private readonly receive = ({ key, newValue }: StorageEvent): void => {
    if (key === this.key && newValue !== null) this.onmessage?.({ data: JSON.parse(newValue) });
  };
}
