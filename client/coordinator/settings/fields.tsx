import { NULL_SPACE_VECTORS } from "../../../shared/coding/code.ts";
import { SCHEME_NAMES } from "../../../shared/coding/schemes/index.ts";
import { jobSchema } from "../../../shared/job.ts";
import { MODEL_NAMES } from "../../../shared/learning/model-names.ts";
import { OPTIMIZER_NAMES } from "../../../shared/learning/optimizers.ts";
import { BACKENDS } from "../../../shared/learning/trainer.ts";
import { flagName } from "../../../shared/settings.ts";
import { PRECISIONS } from "../../../shared/wire/vector.ts";
import { applies, JOB_SETTINGS, type JobSetting, type Settings } from "./draft.ts";

const DEFAULTS = jobSchema.parse({});

/** The words for each value that is offered. */
type Choices = Record<string, string>;

interface Field {
  readonly name: JobSetting;
  readonly label: string;
  readonly choices?: Choices;
}

const ON_OR_OFF = { false: "Off", true: "On" };
/** These are off unless they are given. Others without a default are chosen by the run. */
const UNSET_IS_NONE: readonly JobSetting[] = ["targetAccuracy", "privacy", "clip"];

const MAIN_FIELDS: readonly Field[] = [
  { name: "shards", label: "Training rows", choices: { dealt: "Dealt from here", devices: "Devices bring them" } },
  { name: "scheme", label: "Scheme", choices: verbatim(SCHEME_NAMES) },
  {
    name: "straggle",
    label: "Induced stragglers",
    choices: {
      none: "None",
      "slow:1x10": "One is 10× slower",
      "slow:2x10": "Two are 10× slower",
      "dead:1": "One is frozen",
      "random:0.25": "A random quarter",
    },
  },
  {
    name: "partition",
    label: "Shards",
    choices: { iid: "Evenly mixed", "dirichlet:0.3": "Uneven", "by-label": "Sorted by class" },
  },
  { name: "compress", label: "Compression", choices: { auto: "Automatic", "low-rank": "Low rank", none: "None" } },
  { name: "pace", label: "Speed", choices: { 0: "Full speed", 50: "Easy to watch", 500: "Slow motion" } },
  { name: "rounds", label: "Rounds" },
  {
    name: "lie",
    label: "Induced liars",
    choices: {
      none: "None",
      "flip:1": "One reverses its gradient",
      "labels:1": "One uses wrong labels",
      "lazy:1": "One does no work",
    },
  },
  { name: "verify", label: "Check for lies", choices: ON_OR_OFF },
  { name: "secure", label: "Secure sum", choices: ON_OR_OFF },
  {
    name: "privacy",
    label: "Row privacy",
    choices: { 1: "Strong (ε = 1)", 3: "Moderate (ε = 3)", 8: "Weak (ε = 8)", none: "Off" },
  },
];

const LISTS: Partial<Record<JobSetting, readonly string[]>> = {
  model: MODEL_NAMES,
  optimizer: ["auto", ...OPTIMIZER_NAMES],
  backend: ["auto", ...BACKENDS],
  precision: ["auto", ...PRECISIONS],
  rescale: ["auto", "none"],
  vectors: NULL_SPACE_VECTORS,
};

/** Under their flags' names, which error messages use. Those with presets above come again, to take any value. */
const OTHER_FIELDS = JOB_SETTINGS.filter(
  (name) => !["shards", "scheme", "rounds", "task", "features", "verify", "secure"].includes(name),
).map((name): Field => {
  const list = LISTS[name];
  return { name, label: flagName(name), choices: list && verbatim(list) };
});

function verbatim(values: readonly string[]): Choices {
  return Object.fromEntries(values.map((value) => [value, value]));
}

interface FormProps {
  readonly settings: Settings;
  readonly onChange: (change: Settings) => void;
}

export function MainFields(form: FormProps) {
  return (
    <div class="fields">
      {MAIN_FIELDS.filter(({ name }) => applies(name, form.settings)).map((field) => (
        <Input key={field.name} {...form} {...field} />
      ))}
    </div>
  );
}

export function OtherFields(form: FormProps) {
  return (
    <div class="fields explained">
      {OTHER_FIELDS.filter(({ name }) => applies(name, form.settings)).map((field) => (
        <div key={field.name}>
          <Input {...form} {...field} />
          {!field.choices && <small class="faint">{hintFor(field.name)}</small>}
        </div>
      ))}
    </div>
  );
}

function hintFor(name: JobSetting): string | undefined {
  return name === "workers" ? "seats in the cluster (default: all who are here)" : jobSchema.shape[name].description;
}

function Input({ name, label, choices, settings, onChange }: Field & FormProps) {
  const fallback = String(DEFAULTS[name] ?? (UNSET_IS_NONE.includes(name) ? "none" : "auto"));
  const value = settings[name] ?? fallback;
  const onInput = ({ currentTarget }: { currentTarget: { value: string } }) =>
    onChange({ [name]: choices && currentTarget.value === fallback ? "" : currentTarget.value });
  return (
    <label class="field">
      <span>{label}</span>
      {choices ? (
        <select aria-label={label} value={value} onInput={onInput}>
          {!Object.hasOwn(choices, value) && <option value={value}>{value}</option>}
          {Object.entries(choices).map(([choice, words]) => (
            <option key={choice} value={choice}>
              {words}
            </option>
          ))}
        </select>
      ) : (
        <input
          value={settings[name] ?? ""}
          placeholder={fallback}
          autocapitalize="off"
          autocomplete="off"
          spellcheck={false}
          onInput={onInput}
        />
      )}
    </label>
  );
}
