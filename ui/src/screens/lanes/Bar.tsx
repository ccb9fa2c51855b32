import type { VNode } from "preact";
import type { Totals } from "../../backend/types";
import { STATES } from "../../parts/Status";
import { count, number } from "../../text/format";

/** A column's records, stacked by verdict. */
export function Bar({ totals, tallest }: { totals: Totals; tallest: number }): VNode {
  return (
    <span
      class={totals.records > tallest ? "bar cut" : "bar"}
      style={{ height: `${Math.min(100, (100 * totals.records) / tallest)}%` }}
    >
      {(["failed", "incomplete", "verified"] as const).map(
        (verdict) =>
          totals[verdict] > 0 && (
            <span key={verdict} class={STATES[verdict].tone} style={{ flexGrow: totals[verdict] }} />
          ),
      )}
    </span>
  );
}

export function totalsInWords(totals: Totals): string {
  const faults = (["failed", "incomplete"] as const).filter((verdict) => totals[verdict] > 0);
  return [count(totals.records, "record"), ...faults.map((each) => `${number(totals[each])} ${each}`)].join(", ");
}
