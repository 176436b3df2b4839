import { useMemo, useRef, useState } from "preact/hooks";
import { designFromCsv } from "../../shared/coding/designs/index.ts";
import { SCHEMES } from "../../shared/coding/schemes/index.ts";
import { InputError, messageOf } from "../../shared/input-error.ts";
import { mount } from "../common/mount.ts";
import { SITE_URL } from "../common/site.ts";
import { useUrlState } from "../common/url-state.ts";
import { Controls } from "./controls.tsx";
import { Curve } from "./curve.tsx";
import {
  decodeWithout,
  type DecodingResult,
  type Experiment,
  type LabDraft,
  SETTING_NAMES,
  setUp,
  writeSeats,
} from "./experiment.ts";
import "./lab.css";
import { Matrices } from "./matrices.tsx";
import { Stragglers } from "./stragglers.tsx";

/** Several times the largest design's file. */
const MOST_FILE_MB = 1;

/** The results of the last draft that worked, and what is wrong with this one if it does not. */
function useResults({ missing, ...codeDraft }: LabDraft) {
  const codeKey = JSON.stringify(codeDraft);
  const last = useRef<{ codeKey: string; experiment: Experiment; decoded: DecodingResult }>();
  const problem = useMemo(() => {
    try {
      const experiment = last.current?.codeKey === codeKey ? last.current.experiment : setUp(codeDraft);
      last.current = { codeKey, experiment, decoded: decodeWithout(experiment, missing) };
      return "";
    } catch (error) {
      return messageOf(error);
    }
  }, [codeKey, missing]);
  return { results: last.current, problem };
}

async function readDesignName(file: File): Promise<string> {
  if (file.size > MOST_FILE_MB * 1e6) throw new InputError(`A design's file is at most ${MOST_FILE_MB} MB.`);
  return designFromCsv(await file.text());
}

function LabPage() {
  const [draft, patchDraft] = useUrlState(SETTING_NAMES);
  const [fileProblem, setFileProblem] = useState("");
  const { results, problem } = useResults(draft);
  const current = problem ? undefined : results?.experiment;

  function change(patch: LabDraft) {
    setFileProblem("");
    patchDraft(patch);
  }

  function openFile(file: File) {
    readDesignName(file).then(
      (design) => change({ design, workers: "", load: "", missing: "" }),
      (error: unknown) => setFileProblem(`${file.name}: ${messageOf(error)}`),
    );
  }

  return (
    <main class="lab">
      <header>
        <h1>tabgrad lab</h1>
        <p class="faint">
          Workers share out the data and send short, coded replies. How much of the gradient survives when some are
          late?
        </p>
        <a href={SITE_URL}>Train on real devices</a>
      </header>
      <section class="card">
        <Controls draft={draft} code={current?.code} onChange={change} onFile={openFile} />
        <p role="alert" class="problem">
          {fileProblem || problem}
        </p>
        {current && !fileProblem && <p class="faint">{SCHEMES[current.settings.scheme].summary}</p>}
      </section>
      {results && (
        <div class="results" inert={Boolean(problem)}>
          <div class="overview">
            <Stragglers {...results} onChange={(seats) => change({ missing: writeSeats(seats) })} />
            <Curve {...results} />
          </div>
          <Matrices {...results} />
        </div>
      )}
    </main>
  );
}

mount(<LabPage />);
