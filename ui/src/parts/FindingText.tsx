import type { VNode } from "preact";
import type { Change, Finding } from "../backend/types";
import { isHash, shortHash } from "../text/format";
import { Copyable } from "./Copyable";
import { Fact } from "./Facts";
import { Text } from "./Text";

/** What happened, what it means and what to do, with the values beneath. `brief` keeps to what happened. */
export function FindingText({ finding, brief }: { finding: Finding; brief?: boolean }): VNode {
  const { expected, found, changes } = finding;
  // Two hashes that differ only in the middle must not look the same.
  const whole = expected !== null && found !== null && shortHash(expected) === shortHash(found);
  return (
    <div class="finding-text">
      <p>
        <Text value={finding.message} />
      </p>
      {!brief && (
        <p class="muted">
          <Text value={finding.meaning} /> <Text value={finding.action} />
        </p>
      )}
      <Changes changes={changes} copy="signed" />
      {(expected !== null || found !== null) && (
        <dl class="facts values">
          <Fact name="expected">{expected !== null && <Value value={expected} whole={whole} />}</Fact>
          <Fact name="found">{found !== null && <Value value={found} whole={whole} />}</Fact>
        </dl>
      )}
    </div>
  );
}

/** The fields that differ from another copy of a record. */
export function Changes({ changes = [], copy }: { changes?: Change[]; copy: "signed" | "archived" }): VNode {
  return (
    <>
      {changes.map((change, i) => (
        <dl key={i} class="facts values change">
          <Fact name="field">
            <Value value={change.field} whole />
          </Fact>
          <Fact name={copy}>
            {change.signed === null ? <em>not there</em> : <Value value={change.signed} whole />}
          </Fact>
          <Fact name="now">
            <mark>{change.now === null ? <em>removed</em> : <Value value={change.now} whole />}</mark>
          </Fact>
        </dl>
      ))}
    </>
  );
}

export function Value({ value, whole }: { value: string; whole?: boolean }): VNode {
  if (isHash(value)) return <Copyable value={value} whole={whole} />;
  return <span class="mono">{value === "" ? <em>empty</em> : <Text value={value} />}</span>;
}
