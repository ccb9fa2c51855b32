import type { VNode } from "preact";
import { backend } from "../backend";
import type { ExportScope } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { Status } from "../parts/Status";
import { Text } from "../parts/Text";
import { count } from "../text/format";
import { useWorkspace } from "./context";

export const EVERYTHING: ExportScope = { from: "", to: "", sources: [], evidence: true, letter: false, incident: null };

type Props = { scope: ExportScope; onChange: (scope: ExportScope) => void };

/** What the document is to cover and carry. */
export function ScopeFields({ scope, onChange }: Props): VNode {
  const { sources } = useWorkspace().overview;
  const ids = [...new Set(sources.map((source) => source.id))];
  const chosen = scope.sources.length > 0 ? scope.sources : ids;
  const change = (part: Partial<ExportScope>): void => onChange({ ...scope, ...part });
  const toggle = (id: string): void => {
    const next = toggled(chosen, id);
    change({ sources: next.length === ids.length ? [] : next });
  };
  return (
    <div class="fields">
      <label for="template">Document</label>
      <div class="row">
        <select
          id="template"
          class="grow"
          onChange={(event) => change({ incident: event.currentTarget.selectedIndex === 0 ? null : [] })}
        >
          <option selected={scope.incident === null}>Proof-Point</option>
          <option selected={scope.incident !== null}>Integrity incident report</option>
        </select>
        <select
          id="paper"
          aria-label="Paper"
          onChange={(event) => change({ letter: event.currentTarget.selectedIndex === 1 })}
        >
          <option selected={!scope.letter}>A4</option>
          <option selected={scope.letter}>Letter</option>
        </select>
      </div>
      {scope.incident && <IncidentFindings chosen={scope.incident} onChange={(incident) => change({ incident })} />}
      <label for="export-from">Period</label>
      <div class="row">
        <input
          id="export-from"
          class="grow"
          placeholder="From, such as 2026-01-01"
          defaultValue={scope.from}
          onChange={(event) => change({ from: event.currentTarget.value })}
        />
        <input
          id="export-to"
          class="grow"
          aria-label="End of the period"
          placeholder="To, that day included"
          defaultValue={scope.to}
          onChange={(event) => change({ to: event.currentTarget.value })}
        />
      </div>
      {ids.length > 1 && (
        <>
          <span id="export-sources">Sources</span>
          <div class="ticks" role="group" aria-labelledby="export-sources">
            {ids.map((id) => (
              <label key={id} class="tick">
                <input
                  type="checkbox"
                  checked={chosen.includes(id)}
                  disabled={chosen.length === 1 && chosen.includes(id)}
                  onChange={() => toggle(id)}
                />
                <Text value={id} />
              </label>
            ))}
          </div>
        </>
      )}
      <label class="tick beside">
        <input
          type="checkbox"
          id="attach-evidence"
          checked={scope.evidence}
          onChange={() => change({ evidence: !scope.evidence })}
        />
        Attach the evidence, so that anyone can verify it again
      </label>
    </div>
  );
}

const MOST_OFFERED = 200;

/** Findings go by their number in the report, which the unfiltered list follows. */
function IncidentFindings({ chosen, onChange }: { chosen: string[]; onChange: (chosen: string[]) => void }): VNode {
  const page = useAnswer(backend.findings, {}, 0, MOST_OFFERED).value;
  return (
    <>
      <span id="export-findings">Findings</span>
      <div class="ticks" role="group" aria-labelledby="export-findings">
        <span class="muted">
          With none ticked, it covers every failure.
          {page && page.total > MOST_OFFERED && ` The gravest ${MOST_OFFERED} of ${count(page.total, "finding")} are listed.`}
        </span>
        {page?.rows.map(({ finding }, i) => (
          <label key={i} class="tick">
            <input
              type="checkbox"
              checked={chosen.includes(`#${i + 1}`)}
              onChange={() => onChange(toggled(chosen, `#${i + 1}`))}
            />
            <Status of={finding.severity} label={finding.title} />
            <span class="muted">
              <Text value={finding.record ?? ""} />
            </span>
          </label>
        ))}
      </div>
    </>
  );
}

function toggled(list: string[], item: string): string[] {
  return list.includes(item) ? list.filter((own) => own !== item) : [...list, item];
}
