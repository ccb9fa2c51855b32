import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { backend } from "../backend";
import { pictures } from "../backend/pictures";
import type { Proof, Subject } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { Copyable } from "../parts/Copyable";
import { Fact } from "../parts/Facts";
import { Changes, FindingText } from "../parts/FindingText";
import { Tabs } from "../parts/Picture";
import { Stated } from "../parts/Stated";
import { Await } from "../parts/States";
import { Status } from "../parts/Status";
import { useWorkspace } from "../shell/context";
import { count, instant } from "../text/format";
import { Content } from "./Content";
import { Heading } from "./Heading";
import { ProofPicture } from "./ProofPicture";

const TABS = { checks: "Findings", proof: "Proof", tlpa: "TLPA", content: "Content" };

export function BundlePanel({ subject }: { subject: Subject }): VNode {
  const { go } = useWorkspace();
  const answer = useAnswer(backend.bundle, subject);
  const proof = useAnswer(pictures.proof, subject);
  const [chosen, setTab] = useState<keyof typeof TABS | null>(null);
  const tab = chosen ?? (answer.value?.findings.total === 0 ? "proof" : "checks");
  const list = (): void => go({ screen: "records", filter: { source: subject.source, bundle: subject.index } });
  return (
    <Await answer={answer}>
      {({ bundle, witness, findings }) => (
        <>
          <Heading kind="Bundle" id={bundle.id} verdict={bundle.verdict} />
          <dl class="facts">
            <Fact name="From">{instant(bundle.from)}</Fact>
            <Fact name="To">{instant(bundle.to)}</Fact>
            <Fact name="Lists">
              <button type="button" class="link" onClick={list}>
                {count(bundle.records, "record")}
              </button>{" "}
              {proof.value?.item?.verdict === "failed" && <Status of="failed" label="At least one failed" />}
            </Fact>
            <Fact name="DOI archive">
              <Status of={bundle.archive} />
              <div>{bundle.doi ? <Copyable value={bundle.doi} /> : "No DOI"}</div>
            </Fact>
            <Fact name="Anchor">
              <Status of={bundle.anchor} />
              <div>
                {witness}
                {bundle.anchor === "verified" &&
                  bundle.confirmations !== null &&
                  `, ${count(bundle.confirmations, "confirmation")}`}
              </div>
            </Fact>
            <Fact name="Existed by">{bundle.proven_time && instant(bundle.proven_time)}</Fact>
          </dl>
          <Tabs tabs={TABS} current={tab} onPick={setTab} />
          {tab === "checks" && (
            <>
              <ol class="steps">
                {findings.rows.map(({ finding }, i) => (
                  <li key={i} data-standing={finding.severity}>
                    <div class="row">
                      <h3 class="grow">{finding.title}</h3>
                      <Status of={finding.severity} />
                    </div>
                    <FindingText finding={finding} />
                    {finding.code === "archive.mismatch" && <Changes copy="archived" changes={proof.value?.since_archived} />}
                  </li>
                ))}
              </ol>
              {findings.total === 0 && (
                <p class="muted">No finding names this bundle. Its records have their own checks.</p>
              )}
              {findings.total > findings.rows.length && (
                <p class="muted">See Findings for all {count(findings.total, "finding")}.</p>
              )}
            </>
          )}
          {tab === "proof" && <ProofPicture subject={subject} />}
          {tab === "tlpa" && <Await answer={proof}>{(value) => value && <Tlpa proof={value} />}</Await>}
          {tab === "content" && <Content subject={subject} />}
        </>
      )}
    </Await>
  );
}

function Tlpa({ proof: { tlpa, layers, bundle } }: { proof: Proof }): VNode {
  if (!layers) return <p class="muted">No TLPA attests this bundle. Ask the institution for it.</p>;
  // A layer's own check is of the bundle, and says nothing for a TLPA that is not shown to be the bundle's.
  const fits = tlpa === "passed" || tlpa === "warning";
  return (
    <ol class="steps tlpa">
      <li data-standing={tlpa}>
        <div class="row">
          <h3 class="grow">It is signed, and fits the bundle</h3>
          <Status of={tlpa} />
        </div>
      </li>
      {[
        { title: "1. DOI archive", verdict: bundle.archive, facts: layers[0] },
        { title: "2. Blockchain", verdict: bundle.anchor, facts: layers[1] },
        { title: "3. IETF draft", verdict: null, facts: layers[2] },
      ].map(({ title, verdict, facts }) => (
        <li key={title}>
          <div class="row">
            <h3 class="grow">{title}</h3>
            {verdict && fits ? (
              <Status of={verdict} />
            ) : (
              <Status of="not_run" label={verdict ? "As it states" : "Proves nothing"} />
            )}
          </div>
          <Stated facts={facts} />
          {facts === layers[0] && <p class="muted">The archive's name and date are only the institution's word.</p>}
          {!verdict && <p class="muted">This layer dates the specification, and proves nothing about this bundle.</p>}
        </li>
      ))}
    </ol>
  );
}
