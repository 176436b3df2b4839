import type { DeviceView } from "../../shared/cluster/events.ts";
import type { RoundRecord } from "../../shared/cluster/report.ts";

const ROUNDS_SHOWN = 30;

function mark({ responders, late }: RoundRecord, seat: number) {
  if (responders.includes(seat)) return <span class="answered">●</span>;
  return late.includes(seat) ? <span class="late">◐</span> : <span class="faint">○</span>;
}

export function Workers({ devices, rounds }: { devices: DeviceView[]; rounds: RoundRecord[] }) {
  const recent = rounds.slice(-ROUNDS_SHOWN);
  return (
    <table>
      <thead>
        <tr>
          <th>Worker</th>
          <th>State</th>
          <th>Backend</th>
          <th>Latest rounds: ● answered, ◐ late, ○ absent</th>
        </tr>
      </thead>
      <tbody>
        {devices.map(({ id, name, state, loaded, backend, seat }) => (
          <tr key={id}>
            <th scope="row">{name}</th>
            <td>{state === "loading" ? <progress aria-label="Loading" value={loaded} /> : state}</td>
            <td>{backend}</td>
            <td>{seat !== null && recent.map((round) => mark(round, seat))}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
