import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { pictures } from "../../backend/pictures";
import type { DecisionFilter } from "../../backend/types";
import { useAnswer } from "../../backend/useAnswer";
import { AwaitReading, Tabs, useShown, useSource } from "../../parts/Picture";
import { Empty } from "../../parts/States";
import { useWorkspace } from "../../shell/context";
import { count } from "../../text/format";
import { Dashboards } from "./Dashboards";
import { Decisions } from "./Decisions";
import { FlowDiagram } from "./Flow";
import { Thresholds } from "./Thresholds";
import { TracePicture } from "./Trace";

const TABS = { dashboards: "Dashboards", flow: "Flow", thresholds: "Thresholds", decisions: "Decisions" };
type Tab = keyof typeof TABS;

export function RoutingScreen(): VNode {
  const { go } = useWorkspace();
  const [source, sourceControl] = useSource("omp");
  const [tab, setTab] = useState<Tab>("dashboards");
  const trace = useShown();
  const pick = (next: Tab): void => {
    setTab(next);
    go({ screen: "routing" });
  };
  return (
    <>
      <header class="row picture-header">
        <h2>Routing</h2>
        {sourceControl}
        <span class="grow" />
        <Tabs tabs={TABS} current={trace ? null : tab} onPick={pick} />
      </header>
      {trace && <TracePicture key={trace.index} subject={trace} back={TABS[tab]} onBack={() => pick(tab)} />}
      {/* It stays beneath a trace, so that going back finds its page and its slider as they were. */}
      <div class="picture-body" hidden={trace !== null}>
        <Deployment key={source} source={source} tab={tab} onTab={pick} />
      </div>
    </>
  );
}

function Deployment({ source, tab, onTab }: { source: number; tab: Tab; onTab: (tab: Tab) => void }): VNode {
  const answer = useAnswer(pictures.routing, source);
  const [filter, setFilter] = useState<DecisionFilter>({});
  const list = (next: DecisionFilter): void => {
    setFilter(next);
    onTab("decisions");
    document.getElementById("decisions")?.focus();
  };
  return (
    <AwaitReading answer={answer} what="trace">
      {(routing) =>
        routing.classes.total === 0 ? (
          <Empty title="No decision can be drawn">
            No trace here has a readable path. See Findings, or ask the producer for the ledger.
          </Empty>
        ) : (
          <>
            {routing.unread > 0 && (
              <p class="fault-list">Not drawn: {count(routing.unread, "trace")} with no readable path. See Findings.</p>
            )}
            {tab === "dashboards" && <Dashboards dashboards={routing.dashboards} onList={list} />}
            {tab === "flow" && <FlowDiagram flow={routing.flow} watchtowers={routing.watchtowers} onList={list} />}
            {tab === "thresholds" && <Thresholds source={source} routing={routing} />}
            {tab === "decisions" && <Decisions {...{ source, filter }} routing={routing} onFilter={setFilter} />}
          </>
        )
      }
    </AwaitReading>
  );
}
