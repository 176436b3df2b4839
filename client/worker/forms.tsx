import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { MAX_NAME_LENGTH } from "../../shared/cluster/protocol.ts";
import { CODE_LENGTH } from "../../shared/wire/signaling.ts";
import { type Address, tidyAddress } from "./address.ts";

interface Props {
  readonly address: Address;
  readonly onJoin: (address: Address) => void;
}

export function JoinForm({ address, problem, onJoin }: Props & { problem?: string }) {
  const [code, setCode] = useState(address.code);
  const [name, setName] = useState(address.name);
  const field = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => field.current?.focus(), []);
  return (
    <form class="card" onSubmit={submitting(() => onJoin(tidyAddress(code, name)))}>
      <h1>Join a room</h1>
      <p class="faint">This device will help to train a model. Type the code from the coordinator's screen.</p>
      <label class="field">
        <span>Room code</span>
        <input
          ref={field}
          class="code"
          value={code}
          onInput={(event) => setCode(event.currentTarget.value)}
          placeholder={"·".repeat(CODE_LENGTH)}
          required
          autocapitalize="characters"
          autocomplete="off"
          autocorrect="off"
          spellcheck={false}
          enterkeyhint="go"
        />
      </label>
      {problem && (
        <p role="alert" class="problem">
          {problem}
        </p>
      )}
      <NameField name={name} onName={setName} />
      <button class="primary">Join</button>
    </form>
  );
}

export function RenameForm({ address, onJoin, onClose }: Props & { onClose: () => void }) {
  const [name, setName] = useState(address.name);
  function save(): void {
    const renamed = tidyAddress(address.code, name);
    if (renamed.name !== address.name) onJoin(renamed);
    onClose();
  }
  return (
    <form class="rename" onSubmit={submitting(save)}>
      <NameField name={name} onName={setName} />
      <button class="primary">Save and rejoin</button>
    </form>
  );
}

function NameField({ name, onName }: { name: string; onName: (name: string) => void }) {
  return (
    <label class="field">
      <span>Device name (optional)</span>
      <input
        value={name}
        onInput={(event) => onName(event.currentTarget.value)}
        maxLength={MAX_NAME_LENGTH}
        autocomplete="nickname"
      />
    </label>
  );
}

function submitting(action: () => void) {
  return (event: Event) => {
    event.preventDefault();
    action();
  };
}
