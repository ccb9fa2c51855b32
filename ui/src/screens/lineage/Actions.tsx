import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { pictures } from "../../backend/pictures";
import type { ActionRow, Lineage, Subject } from "../../backend/types";
import { useAnswer } from "../../backend/useAnswer";
import { Pager } from "../../parts/Pager";
import { Cut, Faults } from "../../parts/Picture";
import { Await, Empty } from "../../parts/States";
import { STATES, Status } from "../../parts/Status";
import { Text } from "../../parts/Text";
import { sameSubject, useWorkspace } from "../../shell/context";
import { instant } from "../../text/format";
import { visible } from "../../text/visible";

export function Actions({ logs, focus }: { logs: Lineage["logs"]; focus: Subject | null }): VNode {
  const [chosen, setChosen] = useState(() =>
    Math.max(
      0,
      logs.rows.findIndex(([log]) => sameSubject(log, focus)),
    ),
  );
  const subject = logs.rows[chosen]?.[0];
  if (!subject) {
    return (
      <Empty title="No package holds an agent's log">
        If agents were at work, ask for their agentic.action.log packages.
      </Empty>
    );
  }
  return (
    <>
      <div class="row wrap">
        <select aria-label="Log" value={chosen} onChange={(event) => setChosen(Number(event.currentTarget.value))}>
          {logs.rows.map(([, doi], i) => (
            <option key={i} value={i}>
              {visible(doi)}
            </option>
          ))}
        </select>
        <span class="muted small">Each action stands beneath the one that led to it.</span>
        <Cut page={logs} of="logs" />
      </div>
      <Log key={chosen} subject={subject} />
    </>
  );
}

function Log({ subject }: { subject: Subject }): VNode {
  const { inspect } = useWorkspace();
  const [offset, setOffset] = useState(0);
  const answer = useAnswer(pictures.agentActions, subject, offset);
  return (
    <Await answer={answer}>
      {(log) =>
        log && (
          <section class={`card action-log ${STATES[log.verdict].tone}`}>
            <div class="row wrap">
              <h3>
                <Text value={log.agent ?? "Unnamed agent"} />
              </h3>
              <span class="muted">{log.session && <Text value={`Session ${log.session}`} />}</span>
              <Status of={log.verdict} pill />
              <span class="grow" />
              <button type="button" class="link" onClick={() => inspect(subject)}>
                Inspect its checks
              </button>
            </div>
            <Faults messages={log.faults} />
            <ol>
              {log.actions.rows.map((action, i) => (
                <Action key={i} action={action} />
              ))}
            </ol>
            <Pager page={log.actions} onTurn={setOffset} />
          </section>
        )
      }
    </Await>
  );
}

function Action({ action }: { action: ActionRow }): VNode {
  const { lines, parent } = action;
  return (
    <li>
      {lines.map((runsOn, level) => (
        <span key={level} class={`limb${runsOn ? " runs-on" : ""}${level === lines.length - 1 ? " turns" : ""}`} />
      ))}
      <span class="seq mono">{action.seq ?? "?"}</span>
      <strong class="clip">
        <Text value={action.kind ?? "Unnamed action"} />
      </strong>
      <span class="mono clip">{action.tool && <Text value={action.tool} />}</span>
      <span class="grow" />
      {action.is_orphan ? (
        <Status of="warning" label={`Its parent, ${parent}, is not before it`} />
      ) : (
        <span class="muted small">{parent && `from ${parent}`}</span>
      )}
      <span class="mono muted clip when">{action.time && <Text value={instant(action.time)} />}</span>
    </li>
  );
}
