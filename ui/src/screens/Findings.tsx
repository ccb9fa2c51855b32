import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { backend } from "../backend";
import type { Cause, FindingFilter, FindingView } from "../backend/types";
import { Choice } from "../parts/Choice";
import { ExportTable } from "../parts/ExportTable";
import { FindingText } from "../parts/FindingText";
import { Icon } from "../parts/Icon";
import { NOTE_STATUSES, NoteBox } from "../parts/NoteBox";
import { Pager } from "../parts/Pager";
import { Await, Empty } from "../parts/States";
import { STATES, Status } from "../parts/Status";
import { Text } from "../parts/Text";
import { sameSubject, useCaseAnswer, useWorkspace } from "../shell/context";
import { count, number } from "../text/format";

const PAGE = 10;

export function Findings(): VNode {
  const { overview, place, go } = useWorkspace();
  const filter = (place.screen === "findings" && place.filter) || {};
  const narrow = (change: FindingFilter): void => go({ screen: "findings", filter: { ...filter, ...change } });
  const causes = useCaseAnswer(backend.causes, filter);
  const total = causes.value?.reduce((sum, cause) => sum + cause.count, 0) ?? 0;
  const { failure, gap, warning } = overview.findings;
  return (
    <>
      <header class="row">
        <h2 class="grow">Findings</h2>
        <div class="segments" role="group" aria-label="Severity">
          <button type="button" aria-pressed={!filter.severity} onClick={() => narrow({ severity: undefined })}>
            All
          </button>
          {(["failure", "gap", "warning"] as const).map((each) => (
            <button
              key={each}
              type="button"
              id={`only-${each}`}
              aria-pressed={filter.severity === each}
              onClick={() => narrow({ severity: each })}
            >
              <Status of={each} label={`${STATES[each].word}s`} />
              <span class="tally">{number(overview.findings[each])}</span>
            </button>
          ))}
        </div>
      </header>
      <div class="row filters" role="search" aria-label="Findings">
        <input
          id="finding-text"
          class="grow"
          aria-label="Filter by any text"
          placeholder="Filter by any text"
          spellcheck={false}
          value={filter.text ?? ""}
          onInput={(event) => narrow({ text: event.currentTarget.value })}
        />
        {overview.sources.length > 1 && (
          <Choice
            id="finding-source"
            name="source"
            value={filter.source}
            options={overview.sources.map((source, index) => [index, source.id])}
            onChange={(source) => narrow({ source })}
          />
        )}
        <Choice
          id="finding-status"
          name="status"
          value={filter.status}
          options={NOTE_STATUSES}
          onChange={(status) => narrow({ status })}
        />
        <ExportTable rows={{ of: "findings", filter }} total={total} />
      </div>
      {filter.code && (
        <button
          type="button"
          class="chip narrowing"
          title="Remove this filter"
          onClick={() => narrow({ code: undefined })}
        >
          Of one cause <Icon name="close" />
        </button>
      )}
      <Await answer={causes}>
        {(all) =>
          all.length > 0 ? (
            all.map((cause) => <CauseCard key={cause.code} cause={cause} filter={filter} />)
          ) : failure + gap + warning > 0 ? (
            <Empty title="No finding matches">
              <button type="button" onClick={() => go({ screen: "findings" })}>
                Clear the filters
              </button>
            </Empty>
          ) : (
            <Empty title="No findings">The Overview says what was proved, and what was not.</Empty>
          )
        }
      </Await>
    </>
  );
}

function CauseCard({ cause, filter }: { cause: Cause; filter: FindingFilter }): VNode {
  const [turned, setTurned] = useState(0);
  // A narrower filter can leave fewer pages than were turned.
  const offset = turned < cause.count ? turned : 0;
  const answer = useCaseAnswer(backend.findings, { ...filter, code: cause.code }, offset, PAGE);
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
              <Entry key={row.key} row={row} before={page.rows[i - 1]} />
            ))}
            {page.total > page.limit && <Pager page={page} onTurn={setTurned} />}
          </>
        )}
      </Await>
    </details>
  );
}

function Entry({ row, before }: { row: FindingView; before?: FindingView }): VNode {
  const { finding, subject } = row;
  const { overview, inspect, inspected } = useWorkspace();
  const source = finding.source === null ? undefined : overview.sources[finding.source];
  const repeats = before?.finding.meaning === finding.meaning && before.finding.action === finding.action;
  return (
    <article class="finding" aria-current={sameSubject(inspected, subject)}>
      <div>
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
      </div>
      <NoteBox view={row} />
    </article>
  );
}
