import type { VNode } from "preact";
import { backend } from "../backend";
import type { FindingView, Subject } from "../backend/types";
import { Icon } from "../parts/Icon";
import { NoteBox } from "../parts/NoteBox";
import { useCaseAnswer } from "../shell/context";
import { count } from "../text/format";

/** The notes on the findings that name a record or a bundle, at the foot of the inspector. */
export function Notes({ subject }: { subject: Subject }): VNode | null {
  const { value: views = [] } = useCaseAnswer(findingsOf, subject);
  if (views.length === 0) return null;
  const written = views.filter((view) => view.note !== "").length;
  return (
    <footer class="notes-foot">
      <details class="notes">
        <summary class="row">
          <Icon name="next" />
          <strong class="grow">Notes</strong>
          <span class="muted">{written === 0 ? "Add a note" : count(written, "note")}</span>
        </summary>
        {views.map((view) => (
          <div key={view.key}>
            <h3>{view.finding.title}</h3>
            <NoteBox view={view} />
          </div>
        ))}
      </details>
    </footer>
  );
}

async function findingsOf(subject: Subject): Promise<FindingView[]> {
  const views =
    subject.kind === "bundle"
      ? (await backend.bundle(subject)).findings.rows
      : (await backend.record(subject)).steps.flatMap((step) => step.findings.rows);
  // One finding can stand under several checks.
  return [...new Map(views.map((view) => [view.key, view])).values()];
}
