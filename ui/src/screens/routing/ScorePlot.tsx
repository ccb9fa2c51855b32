import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { RoutingPath, Scores } from "../../backend/types";
import { Icon } from "../../parts/Icon";
import { Status } from "../../parts/Status";
import { useWorkspace } from "../../shell/context";
import { count, number } from "../../text/format";
import { visible } from "../../text/visible";
import { PATHS, PathName } from "./paths";

const HEIGHT = 240;
const CROSS = "m-3-3l6 6m0-6l-6 6";

export function ScorePlot({ scores, raised }: { scores: Scores; raised: number | null }): VNode {
  const { go } = useWorkspace();
  const frame = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setWidth(frame.current?.clientWidth ?? 0));
    if (frame.current) observer.observe(frame.current);
    return () => observer.disconnect();
  }, []);
  const x = (share: number): number => Math.round(share * width);
  const latest = scores.thresholds.at(-1);
  return (
    <figure>
      <div class="score-plot" ref={frame} style={{ height: `${HEIGHT}px` }}>
        <svg role="img" aria-label={`The scores of ${count(scores.decisions, "decision")} over time`}>
          {[0, 0.25, 0.5, 0.75, 1].map((score) => (
            <g key={score}>
              <path class="rule" d={`M0 ${y(score)}H${width}`} />
              <text x={-10} y={y(score) + 4} text-anchor="end">
                {score.toFixed(2)}
              </text>
            </g>
          ))}
          {scores.ticks.map(([at, label]) => (
            <text key={at} x={x(at)} y={HEIGHT + 18} text-anchor={{ 0: "start", 1: "end" }[at] ?? "middle"}>
              {label}
            </text>
          ))}
          {scores.changes.map((change, i) => (
            <g key={i} class={change.failed ? "change-mark bad" : "change-mark"}>
              <title>{visible(change.label)}</title>
              <path d={`M${x(change.x)} -6V${HEIGHT}`} />
              {scores.changes.length <= 3 && (
                <text x={x(change.x)} y={-10} text-anchor="middle">
                  {change.failed ? "Failed change" : "Change record"}
                </text>
              )}
            </g>
          ))}
          {scores.clouds.map(({ path, dots }) => (
            <path
              key={path}
              class={`cloud ${path ?? "failed"}`}
              d={dots.map(([at, score]) => `M${x(at)} ${y(score)}${path ? PATHS[path].shape : CROSS}`).join("")}
            />
          ))}
          <path
            class="threshold"
            d={scores.thresholds.map((run) => `M${x(run.from)} ${y(run.value)}H${x(run.to)}`).join("")}
          />
          {latest && (
            <text class="threshold" x={width + 8} y={y(latest.value) + 4}>
              {latest.value}
            </text>
          )}
          {raised !== null && <path class="raised" d={`M0 ${y(raised)}H${width}`} />}
        </svg>
        {scores.faults.rows.map(({ subject, id, recorded, ...at }) => {
          const label = `Failed trace ${visible(id)}, recorded as ${recorded}`;
          return (
            <button
              key={subject.index}
              type="button"
              class="plot-fault"
              style={{ left: `${x(at.x)}px`, top: `${y(at.y)}px` }}
              title={label}
              aria-label={label}
              onClick={() => go({ screen: "routing", subject })}
            >
              <Icon name="bad" />
            </button>
          );
        })}
      </div>
      <figcaption class="row wrap small">
        <span class="muted grow">
          {count(scores.decisions, "decision")}, by UTC time; close ones share a mark. A Watchtower or an unclear intent
          overrides a high score.
          {scores.undrawn > 0 && ` Not drawn: ${number(scores.undrawn)} with no readable score or time.`}
          {scores.faults.total > scores.faults.rows.length &&
            ` ${number(scores.faults.rows.length)} of ${number(scores.faults.total)} failed ones open from here; Decisions has all.`}
          {!latest && " Choose one intent to see its threshold."}
        </span>
        {(Object.keys(PATHS) as RoutingPath[]).map((path) => (
          <PathName key={path} path={path} />
        ))}
        <Status of="failed" />
        {latest && <span class="line-key">Threshold</span>}
        {raised !== null && <span class="line-key raised">What if</span>}
      </figcaption>
    </figure>
  );
}

function y(score: number): number {
  return Math.round((1 - score) * HEIGHT * 10) / 10;
}
