import type { VNode } from "preact";
import type { RoutingPath } from "../../backend/types";

/** Each path has a shape as well as a colour, and neither is a verdict's. A shape is drawn from its centre. */
export const PATHS: Record<RoutingPath, { name: string; shape: string }> = {
  autonomous: { name: "Autonomous", shape: "m-2.6 0a2.6 2.6 0 1 0 5.2 0a2.6 2.6 0 1 0-5.2 0" },
  assisted: { name: "Assisted", shape: "m-2.5-2.5h5v5h-5z" },
  escalated: { name: "Escalated", shape: "m0-3.4l3.4 6h-6.8z" },
};

export function PathName({ path }: { path: RoutingPath }): VNode {
  return (
    <span class={`path-name ${path}`}>
      <svg viewBox="-4 -4 8 8" aria-hidden="true">
        <path d={`M0 0${PATHS[path].shape}`} />
      </svg>
      {PATHS[path].name}
    </span>
  );
}
