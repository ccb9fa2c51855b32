import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { pictures } from "../../backend/pictures";
import type { ChangeView, Routing, Scores } from "../../backend/types";
import { useAnswer } from "../../backend/useAnswer";
import { Choice } from "../../parts/Choice";
import { Cut } from "../../parts/Picture";
import { Await } from "../../parts/States";
import { Status } from "../../parts/Status";
import { Text } from "../../parts/Text";
import { useWorkspace } from "../../shell/context";
import { count, instant, number, shortId } from "../../text/format";
import { visible } from "../../text/visible";
import { DecisionTable } from "./Decisions";
import { ScorePlot } from "./ScorePlot";

export function Thresholds({ source, routing }: { source: number; routing: Routing }): VNode {
  const [intent, setIntent] = useState(routing.classes.rows[0]?.[0]);
  const scores = useAnswer(pictures.scores, source, intent ?? null);
  // Until it is moved, the slider stands at the lowest threshold in force, and so changes nothing.
  const [raised, setRaised] = useState<number | null>(null);
  const threshold = raised ?? Math.floor((scores.value?.lowest_threshold ?? 0) * 100 + 1e-6) / 100;
  const pick = (next: string | undefined): void => {
    setIntent(next);
    setRaised(null);
  };
  return (
    <>
      <section class="card scores">
        <div class="row wrap">
          <h3>Scores against the threshold</h3>
          <Choice
            id="plot-intent"
            name="intent"
            options={routing.classes.rows.map(([name]) => [name, name])}
            value={intent}
            onChange={pick}
          />
          <Cut page={routing.classes} of="intents" />
          {routing.classes.rows
            .filter(([name, failed]) => failed > 0 && intent !== undefined && name !== intent)
            .slice(0, 3)
            .map(([name, failed]) => (
              <button key={name} type="button" class="chip" onClick={() => pick(name)}>
                <Status of="failed" label={`${number(failed)} failed in ${visible(shortId(name))}`} />
              </button>
            ))}
        </div>
        <Await answer={scores}>{(plot: Scores) => <ScorePlot scores={plot} raised={raised} />}</Await>
        <WhatIfSlider source={source} intent={intent ?? null} threshold={threshold} onSlide={setRaised} />
      </section>
      {raised !== null && (
        <DecisionTable source={source} filter={{ class: intent, moved_by: raised }}>
          {null}
        </DecisionTable>
      )}
      <section class="card rule-changes">
        <h3>Changes to the rules</h3>
        {routing.changes.total === 0 && (
          <p class="muted">No change record was supplied, and no finding says that a trace shows a change.</p>
        )}
        <ul>
          {routing.changes.rows.map((change, i) => (
            <RuleChange key={i} change={change} />
          ))}
        </ul>
        <Cut page={routing.changes} of="changes" />
      </section>
    </>
  );
}

type SliderProps = { source: number; intent: string | null; threshold: number; onSlide: (value: number) => void };

function WhatIfSlider({ source, intent, threshold, onSlide }: SliderProps): VNode {
  const answer = useAnswer(pictures.whatIf, source, intent, threshold);
  return (
    <div class="what-if">
      <label for="what-if">
        <strong>What if</strong> the threshold had been at least
      </label>
      <input
        id="what-if"
        type="range"
        min={0}
        max={1}
        step={0.01}
        value={threshold}
        onInput={(event) => onSlide(event.currentTarget.valueAsNumber)}
      />
      <strong class="mono">{threshold.toFixed(2)}</strong>
      <div role="status">
        <Await answer={answer}>
          {(result) => (
            <>
              At {result.threshold.toFixed(2)}, <strong class="moved">{number(result.moved)}</strong> of{" "}
              {count(result.autonomous, "autonomous decision")} would have gone to a person
              {result.moved > 0 ? "; they are listed below." : "."}{" "}
              {result.misrouted > 0 && (
                <Status of="failed" label={`${number(result.misrouted)} more should have gone to one already.`} />
              )}
            </>
          )}
        </Await>
      </div>
    </div>
  );
}

function RuleChange({ change }: { change: ChangeView }): VNode {
  const { go } = useWorkspace();
  const { subject } = change;
  return (
    <li data-severity={change.severity}>
      <div class="row wrap">
        <strong>
          <Text value={change.title} />
        </strong>
        <span class="mono">
          <Text value={change.from} /> to <Text value={change.to} />
        </span>
        <span class="muted grow">{change.time && `from ${instant(change.time)}`}</span>
        {subject && (
          <button type="button" class="link" onClick={() => go({ screen: "routing", subject })}>
            First trace
          </button>
        )}
        {change.severity ? <Status of={change.severity} /> : <span class="muted">Change record</span>}
      </div>
      <p class="muted small">
        <Text value={[change.remark, change.notice].filter(Boolean).join(" ")} />
      </p>
    </li>
  );
}
