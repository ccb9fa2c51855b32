import type { VNode } from "preact";
import { backend } from "../backend";
import type { FindingView, SourceView } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { Icon, type IconName } from "../parts/Icon";
import { Await } from "../parts/States";
import { STATES, Status } from "../parts/Status";
import { Text } from "../parts/Text";
import { useWorkspace } from "../shell/context";
import { count, instant, number } from "../text/format";
import { ActivityChart } from "./lanes/Activity";
import { Lanes } from "./lanes/Lanes";

export function OverviewScreen(): VNode {
  const { overview, go, perform } = useWorkspace();
  const activity = useAnswer(backend.activity);
  const { tone } = STATES[overview.verdict];
  return (
    <>
      <section class={`verdict card ${tone}`} aria-label="Verdict">
        <Icon name={tone} />
        <div class="grow">
          <h2>
            <Text value={overview.summary} />
          </h2>
          <div class="row wrap">
            {(["failure", "gap", "warning"] as const)
              .filter((severity) => overview.findings[severity] > 0)
              .map((severity) => (
                <button
                  key={severity}
                  type="button"
                  class="chip"
                  onClick={() => go({ screen: "findings", filter: { severity } })}
                >
                  <Status of={severity} label={count(overview.findings[severity], severity)} />
                </button>
              ))}
            <span class="muted">As of {instant(overview.audit_time)}</span>
            <button type="button" class="link" id="reverify" onClick={() => perform({ kind: "verify", at: null })}>
              Verify again
            </button>
          </div>
        </div>
      </section>
      {overview.from && (
        <div class="activity-place">
          <Await answer={activity}>{(value) => value && <ActivityChart activity={value} />}</Await>
        </div>
      )}
      {overview.sources.map((source, index) => (
        <SourceCard key={index} source={source} index={index} />
      ))}
      <section class="card claims">
        <Claims
          title="To close every gap"
          icon="next"
          sentences={overview.next}
          none="The report asks for nothing more."
        />
      </section>
    </>
  );
}

function SourceCard({ source, index }: { source: SourceView; index: number }): VNode {
  const { go } = useWorkspace();
  const timeline = useAnswer(backend.timeline, index, null);
  return (
    <section class="card source">
      <header class="row wrap">
        <h2>
          <Text value={source.id} />
        </h2>
        <span class="muted">{source.protocol}</span>
        <Status of={source.verdict} pill />
        <span class="grow" />
        <span class="row">
          <span class="muted">Records</span>
          {(["verified", "incomplete", "failed"] as const)
            .filter((verdict) => source.totals[verdict] > 0)
            .map((verdict) => (
              <button
                key={verdict}
                type="button"
                class="link"
                onClick={() => go({ screen: "records", filter: { source: index, verdict } })}
              >
                <Status of={verdict} label={`${number(source.totals[verdict])} ${verdict}`} />
              </button>
            ))}
          {source.totals.records === 0 && "none"}
        </span>
      </header>
      <Await answer={timeline}>
        {(value) =>
          value && (
            <Lanes timeline={value} source={index} onZoom={(span) => go({ screen: "chains", source: index, span })} />
          )
        }
      </Await>
      <div class="claims">
        <Claims title="Proved" icon="good" sentences={source.proved} none="Nothing was proved." />
        <Claims title="Not proved" icon="idle" sentences={source.not_proved} none="No limits were noted." />
      </div>
      <Requests source={index} />
    </section>
  );
}

/** What to get or do next about one source: the advice of each cause that bears on its verdict. */
function Requests({ source }: { source: number }): VNode {
  const { go } = useWorkspace();
  return (
    <Await answer={useAnswer(firstOfEachCause, source)}>
      {(firsts) =>
        firsts.length > 0 && (
          <div class="claims requests">
            <div>
              <h3>To get next</h3>
              <ul>
                {firsts.map(({ finding: { code, title, action } }) => (
                  <li key={code} class="next">
                    <Icon name="next" />
                    <span>
                      <button
                        type="button"
                        class="link"
                        onClick={() => go({ screen: "findings", filter: { source, code } })}
                      >
                        {title}.
                      </button>{" "}
                      <Text value={action} />
                    </span>
                  </li>
                ))}
              </ul>
            </div>
          </div>
        )
      }
    </Await>
  );
}

async function firstOfEachCause(source: number): Promise<FindingView[]> {
  const causes = (await backend.causes({ source })).filter((cause) => cause.severity !== "warning");
  const pages = await Promise.all(causes.map(({ code }) => backend.findings({ source, code }, 0, 1)));
  return pages.flatMap((page) => page.rows);
}

function Claims(props: { title: string; icon: IconName; sentences: string[]; none: string }): VNode {
  return (
    <div>
      <h3>{props.title}</h3>
      {props.sentences.length === 0 && <p class="muted">{props.none}</p>}
      <ul>
        {props.sentences.map((sentence, i) => (
          <li key={i} class={props.icon}>
            <Icon name={props.icon} />
            <Text value={sentence} />
          </li>
        ))}
      </ul>
    </div>
  );
}
