import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { pictures } from "../../backend/pictures";
import type { Subject, Trace } from "../../backend/types";
import { useAnswer } from "../../backend/useAnswer";
import { Copyable } from "../../parts/Copyable";
import { Fact } from "../../parts/Facts";
import { Icon } from "../../parts/Icon";
import { Cut, Faults } from "../../parts/Picture";
import { Stated } from "../../parts/Stated";
import { Await } from "../../parts/States";
import { STATES, Status } from "../../parts/Status";
import { Text } from "../../parts/Text";
import { useWorkspace } from "../../shell/context";
import { PathName } from "./paths";

export function TracePicture(props: { subject: Subject; back: string; onBack: () => void }): VNode {
  const { inspect } = useWorkspace();
  const answer = useAnswer(pictures.trace, props.subject);
  const backButton = useRef<HTMLButtonElement>(null);
  // What opened the trace is hidden while it shows, so the keyboard moves here, and afterwards back.
  const [opener] = useState(document.activeElement as HTMLElement | null);
  useEffect(() => {
    backButton.current?.focus();
    return () => void setTimeout(() => document.activeElement === document.body && opener?.focus());
  }, [opener]);
  return (
    <div class="picture-body trace">
      <div class="row wrap">
        <button type="button" id="back" class="link" ref={backButton} onClick={props.onBack}>
          <Icon name="previous" /> {props.back}
        </button>
        {answer.value && (
          <>
            <h3>Trace</h3>
            <Copyable value={answer.value.id} whole />
            <Status of={answer.value.verdict} pill />
            <span class="grow" />
            <button type="button" class="link" onClick={() => inspect(props.subject)}>
              Inspect its checks
            </button>
          </>
        )}
      </div>
      <Await answer={answer}>
        {(trace) => (
          <>
            <div class={STATES[trace.verdict].tone} hidden={trace.faults.length === 0}>
              <Faults messages={trace.faults} />
            </div>
            <div class="replay">
              <Tree trace={trace} />
              <Paths trace={trace} />
            </div>
            <Stages trace={trace} />
          </>
        )}
      </Await>
    </div>
  );
}

function Tree({ trace }: { trace: Trace }): VNode {
  return (
    <section class="card decision-tree">
      <div class="row">
        <h3 class="grow">The decision tree, replayed</h3>
        <span class="muted small">The first yes decides</span>
      </div>
      {trace.tree.length === 0 && (
        <p class="muted">The trace lacks values that the tree asks about. Inspect its checks to see which.</p>
      )}
      <ol>
        {trace.tree.map(({ question, value, path, answer }) => (
          <li key={question} data-answer={answer === null ? "unasked" : answer ? "yes" : "no"}>
            <span>{question}</span>
            <span class="muted">{answer !== null && <Text value={value} />}</span>
            <span class="twig">{answer === null ? "not reached" : answer ? "yes" : "no"}</span>
            <PathName path={path} />
          </li>
        ))}
      </ol>
    </section>
  );
}

function Paths({ trace }: { trace: Trace }): VNode {
  const words = { passed: "The rules allow the recorded path", failed: "The rules do not allow the recorded path" };
  const agreement = trace.agreement === "passed" || trace.agreement === "failed" ? words[trace.agreement] : undefined;
  return (
    <section class={`card two-paths ${STATES[trace.agreement].tone}`} aria-label="Replayed and recorded path">
      {(["replayed", "recorded"] as const).map((which) => {
        const path = trace[which];
        return (
          <div key={which} class={which}>
            <h3 class="muted">{which === "replayed" ? "Replayed" : "Recorded"}</h3>
            {path ? <PathName path={path} /> : "Unknown"}
          </div>
        );
      })}
      <p>
        <Status of={trace.agreement} label={agreement} /> {trace.excuse}
      </p>
      <dl class="facts">
        <Fact name="Officer">{trace.officer && <Text value={trace.officer} />}</Fact>
        <Fact name="Outcome">{trace.outcome && <Text value={trace.outcome} />}</Fact>
        {trace.signals.map(({ name, value, weight }) => (
          <Fact key={name} name={name}>
            {value} <span class="muted">at weight {weight}</span>
          </Fact>
        ))}
      </dl>
    </section>
  );
}

function Stages({ trace }: { trace: Trace }): VNode {
  return (
    <ol class="stages" aria-label="The five stages">
      {trace.stages.map(({ title, facts, checks }, i) => (
        <li key={title} class={`card${checks.some(([, standing]) => standing === "failed") ? " bad" : ""}`}>
          <h3>
            <span class="muted">S{i + 1}</span> {title}
          </h3>
          <Stated facts={facts} />
          {title === "Watchtowers" && (
            <>
              <ul>
                {trace.watchtowers.rows.map(({ id, severity, fired }, at) => (
                  <li key={at} class={fired ? undefined : "muted"}>
                    <Text value={id} /> {fired ? <strong>fired, {severity}</strong> : "did not fire"}
                  </li>
                ))}
              </ul>
              <Cut page={trace.watchtowers} of="Watchtowers" />
            </>
          )}
          <ul class="stage-checks">
            {checks.map(([check, standing]) => (
              <li key={check}>
                <Status of={standing} label={`${check}: ${STATES[standing].word.toLowerCase()}`} />
              </li>
            ))}
            {checks.length === 0 && <li class="muted">Only the trace says so.</li>}
          </ul>
        </li>
      ))}
    </ol>
  );
}
