import type { ComponentChildren, VNode } from "preact";
import type { Compared, StepView } from "../backend/types";
import { Fact } from "../parts/Facts";
import { FindingText, Value } from "../parts/FindingText";
import { Icon } from "../parts/Icon";
import { Status } from "../parts/Status";
import { Text } from "../parts/Text";
import { count, shortHash } from "../text/format";

type Props = { step: StepView; values?: Compared[]; children?: ComponentChildren };

/** One check. Its values are folded away unless it failed and no finding gives them. */
export function Step({ step, values = [], children }: Props): VNode {
  const findings = step.findings.rows.map(({ finding }) => finding);
  const explained = findings.some((finding) => finding.expected !== null);
  const heading = (
    <>
      <h3>{step.title}</h3>
      {values.length > 0 && <Icon name="next" />}
      <span class="grow" />
      <Status of={step.standing} />
    </>
  );
  return (
    <li data-check={step.check} data-standing={step.standing}>
      {values.length === 0 ? (
        <div class="row">{heading}</div>
      ) : (
        <details
          class="fold"
          open={step.standing === "failed" && !explained && values.some((own) => own.expected !== null)}
        >
          <summary class="row">{heading}</summary>
          {values.map((value, i) => (
            <Values key={i} value={value} />
          ))}
        </details>
      )}
      {step.detail && (
        <p class="muted">
          <Text value={step.detail} />
        </p>
      )}
      {findings.map((finding, i) => (
        <FindingText key={i} finding={finding} />
      ))}
      {children}
      {step.findings.total > findings.length && (
        <p class="muted">See Findings for all {count(step.findings.total, "finding")}.</p>
      )}
    </li>
  );
}

function Values({ value: { what, expected, found } }: { value: Compared }): VNode {
  // Two hashes that differ only in the middle must not look the same.
  const whole = expected !== null && expected !== found && shortHash(expected) === shortHash(found);
  return (
    <div class="compared">
      <span class="muted">{what}</span>
      {expected === null ? (
        <Value value={found} />
      ) : (
        <dl class="facts values">
          <Fact name="expected">
            <Value value={expected} whole={whole} />
          </Fact>
          <Fact name="found">
            <Value value={found} whole={whole} />
          </Fact>
        </dl>
      )}
    </div>
  );
}
