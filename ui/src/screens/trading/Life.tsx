import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { pictures } from "../../backend/pictures";
import type { LifeEvent, Subject } from "../../backend/types";
import { useAnswer } from "../../backend/useAnswer";
import { Pager } from "../../parts/Pager";
import { Faults } from "../../parts/Picture";
import { Await, Empty } from "../../parts/States";
import { STATES, Status, type Tone } from "../../parts/Status";
import { Text } from "../../parts/Text";
import { sameSubject, useWorkspace } from "../../shell/context";
import { instant } from "../../text/format";

/** The life of the order that an event belongs to. */
export function Life({ subject }: { subject: Subject }): VNode {
  const [offset, setOffset] = useState(0);
  const answer = useAnswer(pictures.order, subject, offset);
  return (
    <section class="card life" aria-label="The order's life">
      <Await answer={answer}>
        {(life) =>
          life ? (
            <>
              <div class="row wrap">
                <h3>
                  <Text value={life.order.id ?? "No order id"} />
                </h3>
                <Text value={`${life.order.symbol ?? ""} ${life.order.terms}`} />
                <Status of={life.order.verdict} pill />
              </div>
              {life.events.rows.length > 1 && (
                <figure>
                  <div class="life-span" aria-hidden="true">
                    {beads(life.events.rows, offset).map(({ at, tone, first, last }) => (
                      <span key={first} class={`bead ${tone}`} style={{ "--at": `${100 * at}%` }}>
                        {first === last ? first : `${first}–${last}`}
                      </span>
                    ))}
                  </div>
                  <figcaption class="muted small">
                    To scale: {life.span} from first to last, by the issuer's own clock.
                  </figcaption>
                </figure>
              )}
              <ol>
                {life.events.rows.map((event, i) => (
                  <Step key={i} event={event} number={offset + i + 1} />
                ))}
              </ol>
              {life.events.total > life.events.rows.length && <Pager page={life.events} onTurn={setOffset} />}
              {life.caveats.map((caveat, i) => (
                <p key={i} class="muted small">
                  <Status of="warning" /> <Text value={caveat} />
                </p>
              ))}
            </>
          ) : (
            <Empty title="This event belongs to no order">Choose an order from the list.</Empty>
          )
        }
      </Await>
    </section>
  );
}

type Bead = { at: number; tone: Tone; first: number; last: number };

/** Events too close to tell apart share a bead, which looks like the gravest of them. */
function beads(events: LifeEvent[], offset: number): Bead[] {
  const all: Bead[] = [];
  events.forEach(({ at, verdict }, i) => {
    const [near, { tone }, number] = [all.at(-1), STATES[verdict], offset + i + 1];
    if (at === null) return;
    if (!near || at - near.at > 0.14) all.push({ at, tone, first: number, last: number });
    else Object.assign(near, { last: number, tone: near.tone === "bad" || tone === "good" ? near.tone : tone });
  });
  return all;
}

function Step({ event, number }: { event: LifeEvent; number: number }): VNode {
  const { inspect, inspected } = useWorkspace();
  const { tone } = STATES[event.verdict];
  return (
    <li
      class={`${tone}${event.presumed ? " presumed" : ""}`}
      data-kind={event.kind}
      aria-current={sameSubject(inspected, event.subject)}
    >
      <span class={`bead ${tone}`}>{number}</span>
      <div class="row wrap">
        <button type="button" class="link" onClick={() => inspect(event.subject)}>
          <strong>
            <Text value={event.title} />
          </strong>
        </button>
        <span class="grow">
          <Text value={event.terms} />
        </span>
        <Status of={event.verdict} />
      </div>
      <div class="row wrap mono">
        <span class="exact-time">{event.time ? instant(event.time) : "No readable time"}</span>
        <span class="muted">{event.after && `+${event.after}`}</span>
      </div>
      <p class="muted small">
        <Text value={[event.actor, event.why].filter(Boolean).join(" · ")} />
      </p>
      {event.presumed && (
        <p class="muted small">Presumed: no id ties this signal to the order. It is this actor's last one before it.</p>
      )}
      <Faults messages={event.faults} />
    </li>
  );
}
