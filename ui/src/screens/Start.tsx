import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { asFailure, backend } from "../backend";
import type { Failure, Job, RecentCase, Selection } from "../backend/types";
import { useAnswerAt } from "../backend/useAnswer";
import { useDrop } from "../backend/useDrop";
import { type Change, droppedCase, EvidenceFields, useEvidence } from "../parts/EvidenceFields";
import { Icon } from "../parts/Icon";
import { PathField } from "../parts/PathField";
import { Await, Problem } from "../parts/States";
import { Status } from "../parts/Status";
import { Text } from "../parts/Text";
import { period } from "../text/format";
import { visible } from "../text/visible";

type Props = {
  selection: Selection;
  failure: Failure | null;
  onChange: Change;
  onRun: (job: Job) => void;
  onBack?: () => void;
};

export function Start({ selection, failure, onChange, onRun, onBack }: Props): VNode {
  const evidence = useEvidence(selection, onChange);
  const { chosen } = evidence;
  const open = (path?: string): void => (path === undefined ? undefined : onRun({ kind: "open", path }));
  useDrop((paths) => open(droppedCase(paths)));
  const submit = (event: Event): void => {
    event.preventDefault();
    evidence.onType("");
    onRun({ ...chosen, kind: "evidence" });
  };
  const named = chosen.case.trim() !== "";
  return (
    <main class="start">
      <section class="start-about">
        <h1 class="brand">
          <Icon name="scales" /> Assayer
        </h1>
        <p class="lead">Check an institution’s evidence without trusting the institution.</p>
        <div class="row">
          <button type="button" id="demo" onClick={() => onRun({ kind: "demo" })}>
            Try the demo
          </button>
          <p class="muted">A practice bank’s quarter, with planted faults to find.</p>
        </div>
        <header class="row">
          <h2 class="grow">Recent cases</h2>
          <button type="button" id="open-case" onClick={async () => open((await backend.browse("case"))[0])}>
            <Icon name="folder" /> Open a case…
          </button>
        </header>
        <Recent onOpen={open} />
        <p class="muted start-offline">
          <Icon name="shield" /> Checked on this computer. Verifying sends nothing.
        </p>
      </section>

      <form class="start-form" aria-labelledby="new-case" onSubmit={submit}>
        <h2 id="new-case">New case</h2>
        {failure && <Problem failure={failure} />}
        <EvidenceFields {...evidence}>
          <label for="case">Case file</label>
          <PathField
            id="case"
            purpose="new_case"
            placeholder="None for now: you can save the case later"
            value={selection.case}
            onChange={(path) => onChange((old) => ({ ...old, case: path }))}
          />
        </EvidenceFields>
        <footer class="row">
          <span class="grow" />
          {onBack && (
            <button type="button" id="back" onClick={onBack}>
              Back to the open case
            </button>
          )}
          <button type="submit" id="verify" class="primary" disabled={chosen.paths.length === 0 && !named}>
            {chosen.paths.length === 0 && named ? "Create an empty case" : "Verify"}
          </button>
        </footer>
      </form>
    </main>
  );
}

function Recent({ onOpen }: { onOpen: (path: string) => void }): VNode {
  const [forgotten, setForgotten] = useState(0);
  const [failure, setFailure] = useState<Failure | null>(null);
  const answer = useAnswerAt(forgotten, backend.recentCases);
  const forget = (path: string): Promise<void> =>
    backend.forgetCase(path).then(
      () => setForgotten((n) => n + 1),
      (error: unknown) => setFailure(asFailure(error)),
    );
  return (
    <div class="recent card">
      {failure && <Problem failure={failure} />}
      <Await answer={answer}>
        {(cases) =>
          cases.length === 0 ? (
            <p class="muted">
              None yet. A case is one file that holds the evidence, what you trust, the findings and your notes.
            </p>
          ) : (
            <ul>
              {cases.map((each) => (
                <Entry key={each.path} entry={each} onOpen={onOpen} onForget={forget} />
              ))}
            </ul>
          )
        }
      </Await>
    </div>
  );
}

type EntryProps = { entry: RecentCase; onOpen: (path: string) => void; onForget: (path: string) => void };

function Entry({ entry: { name, path, opened, verdict, missing }, onOpen, onForget }: EntryProps): VNode {
  return (
    <li class="row">
      <button type="button" class="recent-case" title={visible(path)} onClick={() => onOpen(path)}>
        <strong class="clip">
          <Text value={name} />
        </strong>
        {missing ? <Status of="not_run" label="File not found" /> : verdict ? <Status of={verdict} /> : <span />}
        <span class="muted clip">
          <Text value={path} />
        </span>
        <span class="muted">{period(opened, opened)}</span>
      </button>
      <button
        type="button"
        class="quiet"
        aria-label={`Take ${visible(name)} off this list`}
        title="Take it off this list. The file stays."
        onClick={() => onForget(path)}
      >
        <Icon name="close" />
      </button>
    </li>
  );
}
