import { sankey, sankeyLinkHorizontal } from "d3-sankey";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { DecisionFilter, Flow, FlowLink, FlowNode, Page, WatchtowerCount } from "../../backend/types";
import { Cut } from "../../parts/Picture";
import { Status } from "../../parts/Status";
import { Text } from "../../parts/Text";
import { count, number } from "../../text/format";
import { visible } from "../../text/visible";

// The drawing is stretched to the card's width, and keeps its height.
const [WIDTH, HEIGHT] = [800, 380];

type Props = { flow: Flow; watchtowers: Page<WatchtowerCount>; onList: (filter: DecisionFilter) => void };

export function FlowDiagram({ flow, watchtowers, onList }: Props): VNode {
  const { nodes, links } = useMemo(
    () =>
      sankey<FlowNode, FlowLink>().size([WIDTH, HEIGHT]).nodeWidth(8).nodePadding(30).nodeSort(null)({
        nodes: flow.nodes.map((node) => ({ ...node })),
        links: flow.links.map((link) => ({ ...link, source: link.from, target: link.to, value: link.decisions })),
      }),
    [flow],
  );
  const name = (node: number): string => visible(flow.nodes[node]?.name ?? "");
  return (
    <>
      <figure class="card flow-card">
        <div class="flow-columns muted small" aria-hidden="true">
          <span>Intent</span>
          <span>Gravest Watchtower that fired</span>
          <span>Recorded path</span>
        </div>
        <div class="flow-plot" style={{ height: `${HEIGHT}px` }}>
          <svg viewBox={`0 0 ${WIDTH} ${HEIGHT}`} preserveAspectRatio="none" aria-hidden="true">
            {[false, true].flatMap((failed) =>
              links
                .filter((link) => link.failed === failed)
                .map((link) => (
                  <path
                    key={link.index}
                    class={`stream ${failed ? "failed" : (link.path ?? "")}`}
                    d={sankeyLinkHorizontal()(link) ?? ""}
                    stroke-width={Math.max(link.width ?? 0, failed ? 2.5 : 1)}
                  >
                    <title>
                      {`${name(link.from)} to ${name(link.to)}: ${count(link.decisions, failed ? "failed trace" : "decision")}`}
                    </title>
                  </path>
                )),
            )}
            {nodes.map(({ index, x0 = 0, y0 = 0, y1 = 0 }) => (
              <rect key={index} x={x0} y={y0} width={8} height={Math.max(y1 - y0, 2)} />
            ))}
          </svg>
          {nodes.map((node) => (
            <div
              key={node.index}
              class={`flow-label column-${node.column}`}
              style={{ top: `${((node.y0 ?? 0) + (node.y1 ?? 0)) / 2}px` }}
            >
              <Label node={node} onList={onList} />
            </div>
          ))}
        </div>
        <figcaption class="muted small">
          A band's width is its number of decisions. Failed traces are the red lines, drawn wide enough to see. Choose a
          name to list its decisions.
        </figcaption>
      </figure>
      <section class="card table" hidden={watchtowers.total === 0}>
        <table aria-label="Watchtowers">
          <thead>
            <tr>
              <th scope="col">Watchtower</th>
              <th scope="col">Severity</th>
              <th scope="col" class="figure">
                Evaluated
              </th>
              <th scope="col" class="figure">
                Fired
              </th>
            </tr>
          </thead>
          <tbody>
            {watchtowers.rows.map((tower, i) => (
              <tr key={i}>
                <td>
                  <Text value={tower.id} />
                </td>
                <td>{tower.severity}</td>
                <td class="figure">{number(tower.evaluated)}</td>
                <td class="figure">{number(tower.fired)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </section>
      <Cut page={watchtowers} of="Watchtowers" />
    </>
  );
}

function Label({ node, onList }: { node: FlowNode; onList: Props["onList"] }): VNode {
  const { filter } = node;
  const name = (
    <span class="clip">
      <Text value={node.name} />
    </span>
  );
  return (
    <>
      {filter ? (
        <button type="button" class="link" onClick={() => onList(filter)}>
          {name}
        </button>
      ) : (
        name
      )}
      {node.detail && <span class="muted small optional">{node.detail}</span>}
      <span>{number(node.decisions)}</span>
      {node.failed > 0 && <Status of="failed" label={`${number(node.failed)} failed`} />}
    </>
  );
}
