import { useEffect, useMemo } from "preact/hooks";
import { SCHEME_NAMES } from "../../../shared/coding/schemes/index.ts";
import { inputCountOf, readSavedModel } from "../../../shared/learning/own/saved-model.ts";
import { useUrlState } from "../../common/url-state.ts";
import type { Controller } from "../controller.ts";
import { DataPanel } from "../data/panel.tsx";
import { ModelPicker } from "../model/picker.tsx";
import type { PageState } from "../page-state.ts";
import { ProblemAlert } from "../problem-alert.tsx";
import {
  devicesBring,
  type Proposal,
  proposedProtection,
  proposeRace,
  proposeRun,
  racers,
  SETTING_NAMES,
  type Settings,
  withRacers,
} from "./draft.ts";
import { MainFields, OtherFields } from "./fields.tsx";
import "./settings.css";

interface ExperimentProps extends Pick<PageState, "data" | "dataProblem" | "model"> {
  readonly present: number;
  readonly hidden: boolean;
  readonly controller: Controller;
}

/** A run or a race of the user's own. Its settings live in the page's address. */
export function ExperimentForm({ hidden, controller, present, data, dataProblem, model }: ExperimentProps) {
  const [settings, change] = useUrlState(SETTING_NAMES);
  const [run, race] = useMemo(
    () =>
      [proposeRun, proposeRace].map((propose) =>
        propose(settings, { present, dataName: data?.name, task: data?.task, dataProblem }),
      ),
    [settings, present, data, dataProblem],
  );
  const modelInputs = useMemo(() => model && inputCountOf(readSavedModel(model.files).topology), [model]);
  const brought = devicesBring(settings);
  const protection = brought && !dataProblem ? proposedProtection(run) : undefined;
  useEffect(() => {
    if (!hidden) controller.publish(protection);
  }, [hidden, data, JSON.stringify(protection)]);
  const launch = ({ sequence }: Proposal) => ({
    disabled: !sequence,
    onClick: () => sequence && void controller.start(sequence),
  });

  return (
    <section class="card experiment" aria-label="Your own experiment" hidden={hidden}>
      <div class="card-heading">
        <h2>Or run your own experiment</h2>
        <p class="faint">This page's address keeps the settings, so you can bookmark it.</p>
      </div>
      <MainFields settings={settings} onChange={change} />
      <div class="launch">
        <button class="primary" {...launch(run)}>
          Start
        </button>
        {run.problem ? <ProblemAlert text={run.problem} /> : <p class="faint">{run.tradeoff}</p>}
        <button hidden={brought} {...launch(race)}>
          {race.sequence?.title ?? "Race"}
        </button>
        <div hidden={brought}>
          <Racers schemes={racers(settings)} onChange={change} />
          {race.problem && race.problem !== run.problem && <ProblemAlert text={race.problem} />}
        </div>
      </div>
      <div class="own">
        <DataPanel
          onlyTests={brought}
          isPrivate={!brought && Boolean(settings.privacy?.trim())}
          disabled={hidden}
          {...{ data, settings, modelInputs }}
          onSettings={change}
          onData={(data, dataProblem) => controller.choose({ data, dataProblem })}
        />
        <ModelPicker disabled={hidden} onModel={(model) => controller.choose({ model })} />
      </div>
      <details>
        <summary>All settings</summary>
        <p class="faint">{run.code}</p>
        <OtherFields settings={settings} onChange={change} />
      </details>
    </section>
  );
}

function Racers({ schemes, onChange }: { schemes: readonly string[]; onChange: (change: Settings) => void }) {
  const toggle = (scheme: string) =>
    onChange(withRacers(schemes.includes(scheme) ? schemes.filter((one) => one !== scheme) : [...schemes, scheme]));
  return (
    <div class="racers" role="group" aria-label="Who races">
      {SCHEME_NAMES.map((scheme) => (
        <label key={scheme}>
          <input type="checkbox" checked={schemes.includes(scheme)} onChange={() => toggle(scheme)} />
          {scheme}
        </label>
      ))}
    </div>
  );
}
