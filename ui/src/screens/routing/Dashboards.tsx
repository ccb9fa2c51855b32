import type { VNode } from "preact";
import type { Dashboard, DecisionFilter, Page, RoutingPath, Share } from "../../backend/types";
import { Fact } from "../../parts/Facts";
import { Icon } from "../../parts/Icon";
import { Cut } from "../../parts/Picture";
import { Status } from "../../parts/Status";
import { Text } from "../../parts/Text";
import { number } from "../../text/format";
import { PathName } from "./paths";

const QUESTIONS: Record<RoutingPath, string> = {
  autonomous: "Is the system still deciding correctly?",
  assisted: "Is the human gate catching problems?",
  escalated: "Are failures being categorised correctly?",
};

type OnList = (filter: DecisionFilter) => void;

export function Dashboards({ dashboards, onList }: { dashboards: Dashboard[]; onList: OnList }): VNode {
  return (
    <>
      <div class="dashboards">
        {dashboards.map((dashboard, i) => (
          <Stream key={dashboard.path} dashboard={dashboard} order={i + 1} onList={onList} />
        ))}
      </div>
      <p class="muted small">
        OMP keeps these apart and in this order: one merged rate would hide how much people make up for the system.
        Figures are as the traces record them, failed ones included.
      </p>
    </>
  );
}

function Stream({ dashboard, order, onList }: { dashboard: Dashboard; order: number; onList: OnList }): VNode {
  const { path, totals, median_review_seconds: median, longest_review_seconds: longest } = dashboard;
  const byPerson = path !== "autonomous";
  return (
    <section class={`card dashboard ${path}`} data-path={path}>
      <h3 class="row">
        <span class="muted">{order}</span>
        <PathName path={path} />
      </h3>
      <p class="muted">{QUESTIONS[path]}</p>
      <button type="button" class="link total" onClick={() => onList({ path })}>
        <strong>{number(totals.records)}</strong> {totals.records === 1 ? "decision" : "decisions"}
      </button>
      <div class="row wrap">
        {(["verified", "incomplete", "failed"] as const)
          .filter((verdict) => totals[verdict] > 0)
          .map((verdict) => (
            <button key={verdict} type="button" class="chip" onClick={() => onList({ path, verdict })}>
              <Status of={verdict} label={`${number(totals[verdict])} ${verdict}`} />
            </button>
          ))}
      </div>
      <dl class="facts">
        <Fact name="Routed against the rules">
          <Alarm value={dashboard.misrouted} of="failed" />
        </Fact>
        <Fact name="Mean score">{dashboard.mean_score?.toFixed(3)}</Fact>
        <Fact name="Review deadline missed">{byPerson && <Alarm value={dashboard.sla_breaches} of="warning" />}</Fact>
        <Fact name="No officer named">{byPerson && <Alarm value={dashboard.without_officer} of="warning" />}</Fact>
        <Fact name="Median, longest review">
          {median !== null && longest !== null && `${number(median)} s, ${number(longest)} s`}
        </Fact>
      </dl>
      {byPerson ? (
        <Shares title={path === "assisted" ? "What the reviewer did" : "Why"} page={dashboard.outcomes} of="outcomes" />
      ) : (
        <Shares title="By intent" page={dashboard.classes} of="classes" />
      )}
      <Shares title="By officer" page={dashboard.officers} of="officers" />
    </section>
  );
}

function Alarm({ value, of }: { value: number; of: "failed" | "warning" }): VNode {
  return value > 0 ? <Status of={of} label={number(value)} /> : <>0</>;
}

function Shares({ title, page, of }: { title: string; page: Page<Share>; of: string }): VNode | null {
  if (page.total === 0) return null;
  const most = Math.max(...page.rows.map((share) => share.decisions));
  return (
    <div class="shares">
      <h4>{title}</h4>
      <ul>
        {page.rows.map(({ name, decisions, failed }) => (
          <li key={name} class="row" style={{ "--share": `${(100 * decisions) / most}%` }}>
            <span class="grow clip">
              <Text value={name} />
            </span>
            {failed > 0 && (
              <span class="status bad">
                <Icon name="bad" />
                {number(failed)} failed
              </span>
            )}
            <span>{number(decisions)}</span>
          </li>
        ))}
      </ul>
      <Cut page={page} of={of} />
    </div>
  );
}
