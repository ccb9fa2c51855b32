import type { VNode } from "preact";
import type { Tick } from "../../backend/types";

export function Axis({ ticks, columns }: { ticks: Tick[]; columns: number }): VNode {
  return (
    <div class="lane axis" aria-hidden="true">
      <span class="lane-name">UTC</span>
      <div class="track">
        {ticks.map((tick) => (
          <span key={tick.column} style={{ left: `${(100 * tick.column) / columns}%` }}>
            {tick.label}
          </span>
        ))}
      </div>
    </div>
  );
}
