import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { CHECKPOINT_FILE } from "../../../shared/cluster/checkpoint.ts";
import { messageOf } from "../../../shared/input-error.ts";
import { download } from "../../common/download.ts";
import type { Controller } from "../controller.ts";
import type { CheckpointSummary } from "../engine.ts";
import { TakeHome } from "../model/take-home.tsx";
import type { PageState } from "../page-state.ts";
import { ProblemAlert } from "../problem-alert.tsx";
import type { Session } from "../session.ts";
import type { SavedRun } from "./room-storage.ts";

interface Props {
  readonly session: Session;
  readonly controller: Controller;
  readonly page: PageState;
}

export function DownloadCheckpoint({ savedRun }: { savedRun: SavedRun }) {
  return (
    <button aria-label="Download the checkpoint" onClick={() => download(CHECKPOINT_FILE, savedRun.checkpoint)}>
      ↓ Checkpoint
    </button>
  );
}

/** Offers to continue this room's latest run, or a run from a checkpoint file. */
export function Checkpoints({ session, controller, page }: Props) {
  const { savedRun, sequenceStatus } = page;
  const input = useRef<HTMLInputElement>(null);
  const [file, setFile] = useState<File>();
  const own = useMemo(
    () => savedRun && new File([savedRun.checkpoint as BlobPart], "The last run"),
    [savedRun?.checkpoint],
  );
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
        {own && <ResumeOffer {...offer} file={own} data={savedRun?.data} />}
        {file && <ResumeOffer {...offer} file={file} data={page.data} />}
        <div class="row">
          <button onClick={() => input.current?.click()}>Open a checkpoint</button>
          <input ref={input} type="file" hidden aria-label="Checkpoint file" onChange={pick} />
          {savedRun && <DownloadCheckpoint savedRun={savedRun} />}
        </div>
      </section>
      {savedRun?.trained && !sequenceStatus && <TakeHome trained={savedRun.trained} engine={session.engine} />}
    </>
  );
}

type ResumeOfferProps = Omit<Props, "page"> & Pick<PageState, "data"> & { readonly file: File };

function ResumeOffer({ session, controller, file, data }: ResumeOfferProps) {
  const [found, setFound] = useState<CheckpointSummary | string>();
  useEffect(() => {
    let isCurrent = true;
    setFound(undefined);
    void session.engine
      .inspectCheckpoint(file, data?.packed)
      .catch(messageOf)
      .then((summary) => isCurrent && setFound(summary));
    return () => (isCurrent = false);
  }, [file, data]);

  if (found === undefined) return <p class="faint">Reading…</p>;
  if (typeof found === "string") return <ProblemAlert text={found} />;
  const { job, round, mismatch } = found;
  return (
    <div class="row">
      <p>
        <b>{file.name}</b>: {job.scheme} on {job.data}, at round {round}.
      </p>
      <button disabled={mismatch !== undefined} onClick={() => void controller.resume(job, file, data)}>
        Go on to round {job.rounds}
      </button>
      {mismatch && <ProblemAlert text={`${mismatch} Choose it under Data, with the same column to predict.`} />}
    </div>
  );
}
