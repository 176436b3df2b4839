import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { CHECKPOINT_FILE } from "../../../shared/cluster/checkpoint.ts";
import { messageOf } from "../../../shared/input-error.ts";
import { download } from "../../common/download.ts";
import type { Controller, PageState } from "../controller.ts";
import type { Examined } from "../engine.ts";
import { TakeHome } from "../model/take-home.tsx";
import { Problem } from "../problem.tsx";
import type { Session } from "../session.ts";
import { moveToRoom } from "./claim.ts";
import type { AbandonedRoom, KeptRun } from "./vault.ts";

const WHEN = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

interface Props {
  readonly session: Session;
  readonly controller: Controller;
  readonly page: PageState;
}

export function DownloadCheckpoint({ kept }: { kept: KeptRun }) {
  return (
    <button aria-label="Download the checkpoint" onClick={() => download(CHECKPOINT_FILE, kept.checkpoint)}>
      ↓ Checkpoint
    </button>
  );
}

/** Offers the run of a tab that was closed or crashed. */
export function AbandonedRun({ room: { secret, run }, controller }: { room: AbandonedRoom; controller: Controller }) {
  return (
    <section class="card recovery-offer" aria-label="An earlier run">
      <div class="row">
        <p>
          A run on <b>{run.dataName}</b> {run.running ? "was cut short" : "ended"} on {WHEN.format(run.savedAt)}. This
          tab can go back to it, and to its room.
        </p>
        <button class="primary" onClick={() => moveToRoom(secret)}>
          {run.running ? "Resume" : "Open"} the last run
        </button>
        <button onClick={() => controller.forget(secret)}>Delete it</button>
      </div>
    </section>
  );
}

/** The ways to go on: from this room's latest run, or from a file. */
export function Checkpoints({ session, controller, page }: Props) {
  const { kept, progress } = page;
  const input = useRef<HTMLInputElement>(null);
  const [file, setFile] = useState<File>();
  const own = useMemo(() => kept && new File([kept.checkpoint as BlobPart], "The last run"), [kept?.checkpoint]);
  function pick({ currentTarget }: { currentTarget: HTMLInputElement }) {
    setFile(currentTarget.files?.[0]);
    currentTarget.value = "";
  }
  const offer = { session, controller };
  return (
    <>
      <section class="card checkpoints" aria-label="Checkpoints">
        <div class="card-heading">
          <h2>Or go on from a checkpoint</h2>
          <p class="faint">A run is saved in this browser every few seconds, with its data, and survives a reload.</p>
        </div>
        {own && <Offer {...offer} file={own} data={kept?.data} />}
        {file && <Offer {...offer} file={file} data={page.data} />}
        <div class="row">
          <button onClick={() => input.current?.click()}>Open a checkpoint</button>
          <input ref={input} type="file" hidden aria-label="Checkpoint file" onChange={pick} />
          {kept && <DownloadCheckpoint kept={kept} />}
        </div>
      </section>
      {kept?.trained && !progress && <TakeHome trained={kept.trained} engine={session.engine} />}
    </>
  );
}

type OfferProps = Omit<Props, "page"> & Pick<PageState, "data"> & { readonly file: File };

function Offer({ session, controller, file, data }: OfferProps) {
  const [found, setFound] = useState<Examined | string>();
  useEffect(() => {
    let isCurrent = true;
    setFound(undefined);
    void session.engine
      .examine(file, data?.packed)
      .catch(messageOf)
      .then((outcome) => isCurrent && setFound(outcome));
    return () => (isCurrent = false);
  }, [file, data]);

  if (found === undefined) return <p class="faint">Reading…</p>;
  if (typeof found === "string") return <Problem text={found} />;
  const { job, round, mismatch } = found;
  return (
    <div class="row">
      <p>
        <b>{file.name}</b>: {job.scheme} on {job.data}, at round {round}.
      </p>
      <button disabled={mismatch !== undefined} onClick={() => void controller.resume(job, file, data)}>
        Go on to round {job.rounds}
      </button>
      {mismatch && <Problem text={`${mismatch} Choose it under Data, with the same column to predict.`} />}
    </div>
  );
}
