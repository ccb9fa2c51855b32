import type { VNode } from "preact";
import { backend } from "../backend";
import type { Subject } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { Copyable } from "../parts/Copyable";
import { Fact } from "../parts/Facts";
import { FindingText } from "../parts/FindingText";
import { Await } from "../parts/States";
import { Status } from "../parts/Status";
import { useWorkspace } from "../shell/context";
import { count, instant } from "../text/format";
import { Heading } from "./Heading";

export function BundlePanel({ subject }: { subject: Subject }): VNode {
  const { go } = useWorkspace();
  const answer = useAnswer(backend.bundle, subject);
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
              </button>
            </Fact>
            <Fact name="DOI archive">
              <Status of={bundle.archive} />
              <div>{bundle.doi ? <Copyable value={bundle.doi} /> : "No DOI"}</div>
            </Fact>
            <Fact name="Anchor">
              <Status of={bundle.anchor} />
              <div>{witness}</div>
            </Fact>
            <Fact name="Existed by">{bundle.proven_time && instant(bundle.proven_time)}</Fact>
          </dl>
          <ol class="steps">
            {findings.rows.map((finding, i) => (
              <li key={i} data-standing={finding.severity}>
                <div class="row">
                  <h3 class="grow">{finding.title}</h3>
                  <Status of={finding.severity} />
                </div>
                <FindingText finding={finding} />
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
    </Await>
  );
}
