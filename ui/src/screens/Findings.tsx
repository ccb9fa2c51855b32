import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { backend } from "../backend";
import type { Cause, FindingView } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { FindingText } from "../parts/FindingText";
import { Icon } from "../parts/Icon";
import { Pager } from "../parts/Pager";
import { Await, Empty } from "../parts/States";
import { STATES, Status } from "../parts/Status";
import { Text } from "../parts/Text";
import { sameSubject, useWorkspace } from "../shell/context";
import { count, number } from "../text/format";

export function Findings(): VNode {
  const { overview, place, go } = useWorkspace();
  const severity = place.screen === "findings" ? place.severity : undefined;
  const causes = useAnswer(backend.causes);
  return (
    <>
      <header class="row">
        <h2 class="grow">Findings</h2>
        <div class="segments" role="group" aria-label="Severity">
          <button type="button" aria-pressed={!severity} onClick={() => go({ screen: "findings" })}>
            All
          </button>
          {(["failure", "gap", "warning"] as const).map((each) => (
            <button
              key={each}
              type="button"
              id={`only-${each}`}
              aria-pressed={severity === each}
              onClick={() => go({ screen: "findings", severity: each })}
            >
              <Status of={each} label={`${STATES[each].word}s`} />
              <span class="tally">{number(overview.findings[each])}</span>
            </button>
          ))}
        </div>
      </header>
      <Await answer={causes}>
        {(all) => {
          const shown = all.filter((cause) => !severity || cause.severity === severity);
          if (shown.length > 0) return shown.map((cause) => <CauseCard key={cause.code} cause={cause} />);
          return (
            <Empty title={`No ${severity ?? "finding"}s`}>The Overview says what was proved, and what was not.</Empty>
          );
        }}
      </Await>
    </>
  );
}

function CauseCard({ cause }: { cause: Cause }): VNode {
  const [offset, setOffset] = useState(0);
  const answer = useAnswer(backend.findings, cause.code, offset);
  return (
    <details class="cause card" data-code={cause.code} open>
      <summary class="row">
        <Icon name="next" />
        <h3>{cause.title}</h3>
        <Status of={cause.severity} pill />
        <span class="muted grow">{count(cause.count, "finding")}</span>
        <span class="mono muted">{cause.code}</span>
      </summary>
      <Await answer={answer}>
        {(page) => (
          <>
            {page.rows.map((row, i) => (
              <Entry key={page.offset + i} row={row} before={page.rows[i - 1]} />
            ))}
            {page.total > page.limit && <Pager page={page} onTurn={setOffset} />}
          </>
        )}
      </Await>
    </details>
  );
}

function Entry({ row: { finding, subject }, before }: { row: FindingView; before?: FindingView }): VNode {
  const { overview, inspect, inspected } = useWorkspace();
  const source = finding.source === null ? undefined : overview.sources[finding.source];
  const repeats = before?.finding.meaning === finding.meaning && before.finding.action === finding.action;
  return (
    <article class="finding" aria-current={sameSubject(inspected, subject)}>
      <FindingText finding={finding} brief={repeats} />
      <footer class="row wrap muted">
        {subject && (
          <button type="button" class="link open-subject" onClick={() => inspect(subject)}>
            Open the {subject.kind} <Icon name="next" />
          </button>
        )}
        {[finding.record, source?.id, finding.location].map(
          (part, i) =>
            part && (
              <span key={i} class="mono">
                <Text value={part} />
              </span>
            ),
        )}
      </footer>
    </article>
  );
}
