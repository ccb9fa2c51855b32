import type { VNode } from "preact";
import type { Activity } from "../../backend/types";
import { Icon } from "../../parts/Icon";
import { STATES } from "../../parts/Status";
import { useWorkspace } from "../../shell/context";
import { count, instant, number } from "../../text/format";
import { moveByArrows } from "./arrows";
import { Axis } from "./Axis";
import { Bar, totalsInWords } from "./Bar";
import { spanOf } from "./Lanes";

const SEVERITIES = ["failure", "gap", "warning"] as const;

/** Every source's records and findings over time. A column lists its records. */
export function ActivityChart({ activity }: { activity: Activity }): VNode {
  const { go } = useWorkspace();
  const { edges, columns, undated_records: undatedRecords, undated_findings: undatedFindings } = activity;
  const heights = columns.map((column) => column.totals.records).filter((records) => records > 0);
  const tallest = Math.max(0, ...heights);
  // One busy day would flatten all the others.
  const usual = heights.toSorted((a, b) => a - b)[Math.floor(heights.length * 0.9)] ?? 0;
  const scale = tallest > 3 * usual ? Math.ceil(1.5 * usual) : tallest;
  const undated = [
    ...(undatedRecords > 0 ? [count(undatedRecords, "record")] : []),
    ...(undatedFindings > 0 ? [count(undatedFindings, "finding")] : []),
  ];
  const place = (column: number, words: string): object => {
    const label = `From ${instant(edges[column] ?? "")}: ${words}`;
    return { "data-column": column, style: { gridColumn: column + 1 }, title: label, "aria-label": label };
  };
  return (
    <figure class="lanes activity card" style={{ "--columns": columns.length }} tabIndex={0} onKeyDown={moveByArrows}>
      <div class="lane findings-lane">
        <span class="lane-name">Findings</span>
        <div class="track">
          {columns.map(({ findings, totals }, i) => {
            const present = SEVERITIES.filter((severity) => findings[severity] > 0);
            if (!present[0]) return null;
            const { tone } = STATES[present[0]];
            const verdict = totals.failed > 0 ? "failed" : totals.incomplete > 0 ? "incomplete" : undefined;
            const filter = { severity: present[0] };
            return (
              <button
                key={i}
                type="button"
                class={`span ${tone}`}
                tabIndex={-1}
                {...place(i, present.map((severity) => count(findings[severity], severity)).join(", "))}
                onClick={() =>
                  go(
                    verdict
                      ? { screen: "records", filter: { ...spanOf(edges, i, i), verdict } }
                      : { screen: "findings", filter },
                  )
                }
              >
                <Icon name={tone} />
              </button>
            );
          })}
        </div>
      </div>
      <div class="lane">
        <span class="lane-name">Records</span>
        <div class="track">
          {columns.map(
            ({ totals }, i) =>
              totals.records > 0 && (
                <button
                  key={i}
                  type="button"
                  class="column"
                  tabIndex={-1}
                  {...place(i, totalsInWords(totals))}
                  onClick={() => go({ screen: "records", filter: spanOf(edges, i, i) })}
                >
                  <Bar totals={totals} tallest={scale} />
                </button>
              ),
          )}
        </div>
      </div>
      <Axis ticks={activity.ticks} columns={columns.length} />
      <figcaption class="muted">
        All sources. Each bar is {activity.step}; the tallest holds {count(tallest, "record")}.
        {scale < tallest && ` Bars are cut off at ${number(scale)}.`}
        {undated.length > 0 && ` Not drawn: ${undated.join(" and ")} without a time.`}
      </figcaption>
    </figure>
  );
}
