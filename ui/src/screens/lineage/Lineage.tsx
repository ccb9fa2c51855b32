import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { pictures } from "../../backend/pictures";
import { useAnswer } from "../../backend/useAnswer";
import { AwaitReading, Tabs, useShown, useSource } from "../../parts/Picture";
import { Actions } from "./Actions";
import { Graph } from "./Graph";
import { HashChains } from "./HashChains";

const TABS = { graph: "Graph", "hash-chains": "Hash chains", actions: "Agent actions" };

export function LineageScreen(): VNode {
  const focus = useShown();
  const [source, sourceControl] = useSource("rsp");
  const [tab, setTab] = useState<keyof typeof TABS>("graph");
  useEffect(() => void (focus && setTab("graph")), [focus]);
  const answer = useAnswer(pictures.lineage, focus);
  return (
    <>
      <header class="row picture-header">
        <h2>Lineage</h2>
        {tab === "hash-chains" ? (
          sourceControl
        ) : (
          <span class="muted clip">What each package says it was made from</span>
        )}
        <span class="grow" />
        <Tabs tabs={TABS} current={tab} onPick={setTab} />
      </header>
      <div class="picture-body">
        <AwaitReading answer={answer} what="package">
          {(lineage) => (
            <>
              {tab === "graph" && <Graph lineage={lineage} focus={focus} />}
              {tab === "hash-chains" && <HashChains key={source} source={source} />}
              {tab === "actions" && <Actions logs={lineage.logs} focus={focus} />}
            </>
          )}
        </AwaitReading>
      </div>
    </>
  );
}
