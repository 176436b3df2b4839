import { SCHEME_NAMES } from "../../shared/coding/schemes/index.ts";
import { flagName, type Job, jobSchema } from "../../shared/job.ts";
import { MODEL_NAMES } from "../../shared/learning/model-names.ts";
import { OPTIMIZER_NAMES } from "../../shared/learning/optimizers.ts";
import { BACKENDS } from "../../shared/learning/trainer.ts";

/** What the user has typed. A blank setting takes its default. */
export type Draft = Partial<Record<keyof Job, string>>;

const FIELDS: (keyof Job)[] = [
  "scheme",
  "design",
  "m",
  "rounds",
  "partition",
  "model",
  "optimizer",
  "lr",
  "backend",
  "pace",
  "straggle",
  "deadline",
];
const CHOICES: Partial<Record<keyof Job, readonly string[]>> = {
  scheme: SCHEME_NAMES,
  model: MODEL_NAMES,
  optimizer: OPTIMIZER_NAMES,
  backend: ["auto", ...BACKENDS],
};
const DEFAULTS = jobSchema.parse({});

export function Settings({ draft, onChange }: { draft: Draft; onChange: (draft: Draft) => void }) {
  return (
    <div class="settings">
      {FIELDS.map((name) => {
        const fallback = String(DEFAULTS[name] ?? "auto");
        const onInput = (event: { currentTarget: { value: string } }) =>
          onChange({ ...draft, [name]: event.currentTarget.value.trim() || undefined });
        return (
          <label key={name} class="field" title={jobSchema.shape[name].description}>
            <span>{flagName(name)}</span>
            {CHOICES[name] ? (
              <select aria-label={flagName(name)} value={draft[name] ?? fallback} onInput={onInput}>
                {CHOICES[name].map((choice) => (
                  <option key={choice}>{choice}</option>
                ))}
              </select>
            ) : (
              <input value={draft[name] ?? ""} placeholder={fallback} onInput={onInput} />
            )}
          </label>
        );
      })}
    </div>
  );
}
