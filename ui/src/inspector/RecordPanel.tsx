import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { backend } from "../backend";
import type { StepView, Subject } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { Fact } from "../parts/Facts";
import { FindingText } from "../parts/FindingText";
import { Await } from "../parts/States";
import { Status } from "../parts/Status";
import { Text } from "../parts/Text";
import { useWorkspace } from "../shell/context";
import { count, instant, shortId } from "../text/format";
import { Heading } from "./Heading";

export function RecordPanel({ subject }: { subject: Subject }): VNode {
  const { inspect } = useWorkspace();
  const answer = useAnswer(backend.record, subject);
  const [reading, setReading] = useState(false);
  return (
    <Await answer={answer}>
      {({ record, bundle, steps }) => (
        <>
          <Heading kind={record.kind} id={record.id} verdict={record.verdict} />
          <dl class="facts">
            <Fact name="Claimed time">{record.time && instant(record.time)}</Fact>
            <Fact name="Bundle">
              {bundle && (
                <button type="button" class="link mono" onClick={() => inspect(bundle.subject)}>
                  <Text value={shortId(bundle.bundle.id, 28)} />
                </button>
              )}
            </Fact>
          </dl>
          <div class="segments" role="group" aria-label="Show">
            <button type="button" aria-pressed={!reading} onClick={() => setReading(false)}>
              Checks
            </button>
            <button type="button" id="content" aria-pressed={reading} onClick={() => setReading(true)}>
              Content
            </button>
          </div>
          {reading ? (
            <Content subject={subject} />
          ) : (
            <ol class="steps">
              {steps.map((step, i) => (
                <Step key={i} step={step} />
              ))}
            </ol>
          )}
        </>
      )}
    </Await>
  );
}

function Step({ step }: { step: StepView }): VNode {
  return (
    <li data-check={step.check} data-standing={step.standing}>
      <div class="row">
        <h3 class="grow">{step.title}</h3>
        <Status of={step.standing} />
      </div>
      {step.detail && (
        <p class="muted">
          <Text value={step.detail} />
        </p>
      )}
      {step.findings.rows.map((finding, i) => (
        <FindingText key={i} finding={finding} />
      ))}
      {step.findings.total > step.findings.rows.length && (
        <p class="muted">See Findings for all {count(step.findings.total, "finding")}.</p>
      )}
    </li>
  );
}

function Content({ subject }: { subject: Subject }): VNode {
  const answer = useAnswer(backend.content, subject);
  return (
    <Await answer={answer}>
      {({ lines, cut }) => (
        <>
          {lines.length === 0 && <p class="muted">This is a binary proof, with no text to show. See its checks.</p>}
          <pre class="content mono" hidden={lines.length === 0}>
            {lines.map((line, i) => (
              <div key={i}>
                <Text value={line} />
              </div>
            ))}
          </pre>
          {cut && <p class="muted">The record is too long to show whole. Open its file to read the rest.</p>}
        </>
      )}
    </Await>
  );
}
