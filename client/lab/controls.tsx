import { useRef } from "preact/hooks";
import { type Code, NULL_SPACE_VECTORS } from "../../shared/coding/code.ts";
import { DESIGN_EXAMPLES } from "../../shared/coding/designs/index.ts";
import { SCHEME_NAMES } from "../../shared/coding/schemes/index.ts";
import { codeSchema } from "../../shared/job.ts";
import { randomIndex } from "../../shared/random.ts";
import type { LabDraft, SettingName } from "./experiment.ts";

const DEFAULTS = codeSchema.parse({});
const SEEDS = 10_000;
/** These settings make sense only for the design, or the scheme, that they were chosen with. */
const WITH_DESIGN: LabDraft = { workers: "", load: "", missing: "" };
const WITH_SCHEME: LabDraft = { epsilon: "", vectors: "" };

interface ControlsProps {
  readonly draft: LabDraft;
  /** Shows what the blank settings came to. */
  readonly code: Code | undefined;
  readonly onChange: (change: LabDraft) => void;
  readonly onFile: (file: File) => void;
}

export function Controls({ draft, code, onChange, onFile }: ControlsProps) {
  const picker = useRef<HTMLInputElement>(null);
  const { design = DEFAULTS.design, scheme = DEFAULTS.scheme } = draft;
  const isAuto = design === "auto";

  function field(name: SettingName, label: string, fallback: string | number = "", alsoClears: LabDraft = {}) {
    return (
      <label class={name === "design" ? "field long" : "field"}>
        <span>{label}</span>
        <input
          value={draft[name] ?? ""}
          placeholder={String(fallback)}
          autocapitalize="off"
          autocomplete="off"
          spellcheck={false}
          onInput={({ currentTarget }) => onChange({ ...alsoClears, [name]: currentTarget.value })}
        />
      </label>
    );
  }

  function takeFile({ currentTarget }: { currentTarget: HTMLInputElement }) {
    const file = currentTarget.files?.[0];
    if (file) onFile(file);
    // Otherwise the same file, once mended, could not be picked again.
    currentTarget.value = "";
  }

  return (
    <div class="controls">
      <Choice
        label="Examples"
        value={design}
        choices={[{ name: "auto", description: "Automatic" }, ...DESIGN_EXAMPLES]}
        otherwise="Your own"
        onChoose={(name) => onChange({ ...WITH_DESIGN, design: name })}
      />
      {field("design", "Design", DEFAULTS.design, WITH_DESIGN)}
      <button title="Zeros and ones: a row per shard, a column per seat" onClick={() => picker.current?.click()}>
        Open CSV…
      </button>
      <input ref={picker} type="file" accept=".csv,text/csv,text/plain" hidden onChange={takeFile} />
      {(isAuto || draft.workers) && field("workers", "Workers", code?.design.seats, { missing: "" })}
      {(isAuto || draft.load) && field("load", "Load", code?.design.shardsOf[0].length)}
      <Choice
        label="Scheme"
        value={scheme}
        choices={SCHEME_NAMES.map((name) => ({ name }))}
        onChoose={(name) => onChange({ ...WITH_SCHEME, scheme: name })}
      />
      {(scheme === "null-space" || draft.vectors) && (
        <Choice
          label="Vectors"
          value={draft.vectors ?? "auto"}
          choices={NULL_SPACE_VECTORS.map((name) => ({ name }))}
          onChoose={(vectors) => onChange({ vectors })}
        />
      )}
      {field("m", "Blocks, m", code?.m)}
      {(scheme === "diagonal" || draft.epsilon) && field("epsilon", "Spread, ε", code?.epsilon)}
      {field("missing", "Missing seats", "none")}
      {field("seed", "Seed", DEFAULTS.seed)}
      <button onClick={() => onChange({ seed: String(randomIndex(Math.random, SEEDS)) })}>Draw again</button>
    </div>
  );
}

interface ChoiceProps {
  readonly label: string;
  readonly value: string;
  readonly choices: readonly { name: string; description?: string }[];
  /** What to show for a value that is none of the choices. */
  readonly otherwise?: string;
  readonly onChoose: (name: string) => void;
}

function Choice({ label, value, choices, otherwise = value, onChoose }: ChoiceProps) {
  const isListed = choices.some(({ name }) => name === value);
  return (
    <label class="field long">
      <span>{label}</span>
      <select aria-label={label} value={value} onChange={({ currentTarget }) => onChoose(currentTarget.value)}>
        {[...choices, ...(isListed ? [] : [{ name: value, description: otherwise }])].map(({ name, description }) => (
          <option key={name} value={name}>
            {description ?? name}
          </option>
        ))}
      </select>
    </label>
  );
}
