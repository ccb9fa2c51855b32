import { Graph as Layout, layout, type Point } from "@dagrejs/dagre";
import type { VNode } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import type { Lineage, LineageNode, Subject } from "../../backend/types";
import { Empty } from "../../parts/States";
import { STATES, Status } from "../../parts/Status";
import { Text } from "../../parts/Text";
import { sameSubject, useWorkspace } from "../../shell/context";
import { count, number } from "../../text/format";
import { visible } from "../../text/visible";

const [WIDTH, HEIGHT] = [166, 56];

export function Graph({ lineage, focus }: { lineage: Lineage; focus: Subject | null }): VNode {
  const { width, height, nodes, edges } = useMemo(() => arrange(lineage), [lineage]);
  const pane = useRef<HTMLDivElement>(null);
  useEffect(
    () => pane.current?.querySelector(".sought")?.scrollIntoView({ block: "center", inline: "center" }),
    [nodes],
  );
  if (nodes.length === 0) {
    return (
      <Empty title="No package can be drawn">
        Only proof objects were supplied. Ask the producer for its packages.
      </Empty>
    );
  }
  return (
    <>
      <p class="row wrap" id="revocations">
        {lineage.revoked > 0 ? (
          <Status
            of="failed"
            label={`${count(lineage.revoked, "revoked package")}, with ${count(lineage.descend_from_revoked, "descendant")}`}
          />
        ) : (
          <span>No revocation is at hand, though a producer can withhold one.</span>
        )}
        <span class="muted small">
          Red lines lead from a failed or revoked package. A descendant keeps its own verdict.
        </span>
      </p>
      {lineage.undrawn_nodes + lineage.undrawn_edges > 0 && (
        <p class="muted small">
          Not drawn: {count(lineage.undrawn_nodes, "package")} and {number(lineage.undrawn_edges)} further links. To
          draw the graph around another package, inspect it and choose Show its lineage.
        </p>
      )}
      <div class="card lineage-pane" ref={pane}>
        <div class="lineage-graph" style={{ width: `${width}px`, height: `${height}px` }}>
          <svg aria-hidden="true">
            {edges.map(({ points, tainted }, i) => (
              <path key={i} class={tainted ? "tainted" : undefined} d={arrow(points)} />
            ))}
          </svg>
          {nodes.map(({ node, parents, x, y }, i) => (
            <Package key={i} {...{ node, parents, x, y }} sought={sameSubject(focus, node.subject)} />
          ))}
        </div>
      </div>
    </>
  );
}

type Placed = Point & { node: LineageNode; parents: string[] };

function Package({ node, parents, x, y, sought }: Placed & { sought: boolean }): VNode {
  const { inspect, inspected } = useWorkspace();
  const { subject, verdict } = node;
  const descent = node.from_revoked ? "From revoked" : node.from_failed ? "From failed" : null;
  const tone = verdict ? STATES[verdict].tone : "absent";
  return (
    <button
      type="button"
      class={`package ${tone}${descent ? " tainted" : ""}${sought ? " sought" : ""}`}
      style={{ left: `${x - WIDTH / 2}px`, top: `${y - HEIGHT / 2}px`, width: `${WIDTH}px`, height: `${HEIGHT}px` }}
      title={visible(
        [node.name, node.doi, parents.length > 0 && `Made from ${parents.join(", ")}`, node.revocation]
          .filter(Boolean)
          .join(". "),
      )}
      aria-current={sameSubject(inspected, subject)}
      onClick={() => subject && inspect(subject)}
    >
      <strong class="clip">
        <Text value={subject ? node.kind : "Named as a parent"} />
      </strong>
      <span class="mono clip">
        <Text value={tail(node.doi)} />
      </span>
      <span class="row">
        {verdict ? <Status of={verdict} label={node.revocation ? "Revoked" : undefined} /> : "Not supplied: ask for it"}
        {descent && <span class="descent">{descent}</span>}
      </span>
    </button>
  );
}

/** A producer's DOIs differ at their ends. */
function tail(doi: string): string {
  const characters = [...doi];
  return characters.length > 21 ? `…${characters.slice(-20).join("")}` : doi;
}

type Arranged = { width: number; height: number; nodes: Placed[]; edges: { points: Point[]; tainted: boolean }[] };

/** Parents stand above their children, and the keyboard meets them in that order. */
function arrange({ nodes, edges }: Lineage): Arranged {
  const graph = new Layout().setGraph({ nodesep: 8, edgesep: 4, ranksep: 22, marginx: 10, marginy: 10 });
  nodes.forEach((_, i) => graph.setNode(`${i}`, { width: WIDTH, height: HEIGHT }));
  edges.forEach(({ parent, child }) => graph.setEdge(`${parent}`, `${child}`, {}));
  if (nodes.length > 0) layout(graph);
  const centre = (node: number): Point => graph.node(`${node}`) as Point;
  const parentsOf = (node: number): string[] =>
    edges.filter((edge) => edge.child === node).map((edge) => nodes[edge.parent]?.doi ?? "");
  const placed = nodes.map((node, i) => ({ node, parents: parentsOf(i), x: centre(i).x, y: centre(i).y }));
  const { width, height } = graph.graph() as { width: number; height: number };
  return {
    width,
    height,
    nodes: placed.toSorted((a, b) => a.y - b.y || a.x - b.x),
    edges: edges.map(({ parent, child, tainted }) => {
      const [from, to] = [centre(parent), centre(child)];
      const side = (Math.sign(to.y - from.y) * HEIGHT) / 2;
      // Of the layout's bends, only those that pass a row of packages are kept, and there the line runs straight.
      const bends = (graph.edge(`${parent}`, `${child}`) as { points: Point[] }).points.slice(1, -1);
      const straight = bends
        .filter((_, i) => i % 2 === 1)
        .flatMap(({ x, y }) => [
          { x, y: y - side },
          { x, y: y + side },
        ]);
      return { points: [{ x: from.x, y: from.y + side }, ...straight, { x: to.x, y: to.y - side }], tainted };
    }),
  };
}

function arrow(points: Point[]): string {
  let [path, back] = ["", 0];
  points.forEach(({ x, y }, i) => {
    const last = points[i - 1];
    path += last ? `C${last.x} ${(last.y + y) / 2} ${x} ${last.y} ${x} ${y}` : `M${x} ${y}`;
    back = last && last.y > y ? 4 : -4;
  });
  return `${path}m-3 ${back}l3 ${-back}l3 ${back}`;
}
