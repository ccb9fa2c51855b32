import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { backend } from "../backend";
import { pictures } from "../backend/pictures";
import type { Protocol, Subject } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { Changes } from "../parts/FindingText";
import { Fact } from "../parts/Facts";
import { Tabs } from "../parts/Picture";
import { Await, Problem } from "../parts/States";
import { Text } from "../parts/Text";
import { useWorkspace } from "../shell/context";
import { instant, shortId } from "../text/format";
import { Canonical, Content } from "./Content";
import { Heading } from "./Heading";
import { ProofPicture } from "./ProofPicture";
import { Step } from "./Step";

const TABS = { checks: "Checks", content: "Content", bytes: "Bytes" };
const PICTURES: Partial<Record<Protocol, { screen: "routing" | "lineage" | "trading"; label: string }>> = {
  omp: { screen: "routing", label: "Replay its routing" },
  rsp: { screen: "lineage", label: "Show its lineage" },
  vcp: { screen: "trading", label: "Show its order" },
};

export function RecordPanel({ subject }: { subject: Subject }): VNode {
  const { inspect, go } = useWorkspace();
  const answer = useAnswer(backend.record, subject);
  const workings = useAnswer(pictures.workings, subject);
  const [tab, setTab] = useState<keyof typeof TABS | "proof">("checks");
  const picture = workings.value && PICTURES[workings.value.protocol];
  return (
    <Await answer={answer}>
      {({ record, bundle, steps }) => (
        <>
          <Heading kind={record.kind} id={record.id} verdict={record.verdict} />
          <dl class="facts">
            <Fact name="Claimed time">{record.time ? instant(workings.value?.exact_time ?? record.time) : "None"}</Fact>
            <Fact name="Proven time">
              {workings.value && (
                <div id="proven-time">
                  {workings.value.proven_time ? instant(workings.value.proven_time) : "None"}
                  <p class="muted small">{workings.value.time_remark}</p>
                </div>
              )}
            </Fact>
            <Fact name="Bundle">
              {bundle && (
                <button type="button" class="link mono" onClick={() => inspect(bundle.subject)}>
                  <Text value={shortId(bundle.bundle.id, 28)} />
                </button>
              )}
            </Fact>
            <Fact name="Picture">
              {picture && (
                <button
                  type="button"
                  id="to-picture"
                  class="link"
                  onClick={() => go({ screen: picture.screen, subject })}
                >
                  {picture.label}
                </button>
              )}
            </Fact>
          </dl>
          <Tabs tabs={{ ...TABS, ...(bundle && { proof: "Proof" }) }} current={tab} onPick={setTab} />
          {tab === "checks" && (
            <ol class="steps">
              {steps.map((step, i) => (
                <Step key={i} step={step} values={workings.value?.values.filter(({ check }) => check === step.check)}>
                  {step.check === "archive" && <Changes copy="archived" changes={workings.value?.since_archived} />}
                </Step>
              ))}
            </ol>
          )}
          {tab === "checks" && workings.failure && <Problem failure={workings.failure} />}
          {tab === "content" && <Content subject={subject} />}
          {tab === "bytes" && <Await answer={workings}>{({ canonical }) => <Canonical texts={canonical} />}</Await>}
          {tab === "proof" && <ProofPicture subject={subject} />}
        </>
      )}
    </Await>
  );
}
