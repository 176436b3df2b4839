import type { TablePreview } from "../../../shared/data/dataset.ts";
import { range } from "../../../shared/lists.ts";

const MAX_SHOWN = 100;

interface PickerProps {
  readonly header: string[];
  /** As `--label` takes it. */
  readonly label?: string;
  /** The column in use while the user has picked none. */
  readonly fallback?: number;
  readonly disabled?: boolean;
  readonly onLabel: (label: string) => void;
}

export function LabelPicker({ header, label, fallback = header.length - 1, disabled, onLabel }: PickerProps) {
  // A number would mean another column if that were its name.
  const values = header.map((name, column) => (header.indexOf(name) === column && name ? name : String(column + 1)));
  return (
    <label class="field">
      <span>Column to predict</span>
      <select
        value={label ?? values[fallback]}
        disabled={disabled}
        onChange={(event) => onLabel(event.currentTarget.value)}
      >
        {header.map((name, column) => (
          <option key={column} value={values[column]}>
            {name}
          </option>
        ))}
      </select>
    </label>
  );
}

/** A line for each column, so that a wide table fits a narrow panel. */
export function Columns({
  header,
  firstRows,
  roles,
  label,
}: Pick<TablePreview, "header" | "firstRows"> & Partial<TablePreview>) {
  const shown = range(header.length).filter((column) => column < MAX_SHOWN || column === label);
  return (
    <div class="columns" role="region" aria-label="Columns" tabIndex={0}>
      <table>
        <thead>
          <tr>
            <th scope="col">Column</th>
            {roles && <th scope="col">Read as</th>}
            <th scope="col" colSpan={firstRows.length}>
              First rows
            </th>
          </tr>
        </thead>
        <tbody>
          {shown.map((column) => (
            <tr key={column} data-label={column === label}>
              <th scope="row">{header[column]}</th>
              {roles && <td>{roles[column]}</td>}
              {firstRows.map((cells, row) => (
                <td key={row} class="faint">
                  {cells[column]}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {shown.length < header.length && <p class="faint">and {header.length - shown.length} more columns</p>}
    </div>
  );
}
