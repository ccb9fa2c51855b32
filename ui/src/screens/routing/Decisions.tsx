import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { pictures } from "../../backend/pictures";
import type { DecisionFilter, DecisionRow, Routing, RoutingPath } from "../../backend/types";
import { useAnswer } from "../../backend/useAnswer";
import { Choice } from "../../parts/Choice";
import { Await, Empty } from "../../parts/States";
import { STATES, Status } from "../../parts/Status";
import { type Column, Table } from "../../parts/Table";
import { Text } from "../../parts/Text";
import { useWorkspace } from "../../shell/context";
import { clock, shortId } from "../../text/format";
import { PATHS, PathName } from "./paths";

type Props = { source: number; routing: Routing; filter: DecisionFilter; onFilter: (filter: DecisionFilter) => void };

export function Decisions({ source, routing, filter, onFilter }: Props): VNode {
  const towers = new Set(routing.watchtowers.rows.filter((tower) => tower.fired > 0).map((tower) => tower.id));
  return (
    <>
      <div class="row wrap">
        <Choice
          id="decision-path"
          name="path"
          options={(Object.keys(PATHS) as RoutingPath[]).map((path) => [path, PATHS[path].name])}
          value={filter.path}
          onChange={(path) => onFilter({ ...filter, path })}
        />
        <Choice
          id="decision-intent"
          name="intent"
          options={routing.classes.rows.map(([name]) => [name, name])}
          value={filter.class}
          onChange={(intent) => onFilter({ ...filter, class: intent })}
        />
        <Choice
          id="decision-watchtower"
          name="Watchtower"
          options={[...towers].map((id) => [id, id])}
          value={filter.watchtower}
          onChange={(watchtower) => onFilter({ ...filter, watchtower })}
        />
        <Choice
          id="decision-verdict"
          name="verdict"
          options={(["failed", "incomplete", "verified"] as const).map((verdict) => [verdict, STATES[verdict].word])}
          value={filter.verdict}
          onChange={(verdict) => onFilter({ ...filter, verdict })}
        />
        <span class="muted small">Failed traces come first. Open one to replay it.</span>
      </div>
      <DecisionTable source={source} filter={filter}>
        <Empty title="No decision passes these filters">Set one of them back to all.</Empty>
      </DecisionTable>
    </>
  );
}

/** `children` stand in for an empty list. */
export function DecisionTable(props: { source: number; filter: DecisionFilter; children: VNode | null }): VNode {
  const { go } = useWorkspace();
  const question = JSON.stringify(props.filter);
  const [turned, setTurned] = useState({ question, offset: 0 });
  const answer = useAnswer(
    pictures.decisions,
    props.source,
    props.filter,
    turned.question === question ? turned.offset : 0,
  );
  return (
    <Await answer={answer}>
      {(page) =>
        page.total === 0 ? (
          props.children
        ) : (
          <Table
            label="Decisions"
            page={page}
            columns={columns(props.filter.moved_by === undefined ? "Replayed" : "Would have been")}
            subject={(row) => row.subject}
            onOpen={(subject) => go({ screen: "routing", subject })}
            onTurn={(offset) => setTurned({ question, offset })}
          />
        )
      }
    </Await>
  );
}

function columns(replayed: string): Column<DecisionRow>[] {
  return [
    { heading: "Verdict", width: "104px", cell: (row) => <Status of={row.verdict} /> },
    {
      heading: "Decided (UTC)",
      width: "156px",
      cell: (row) => <span class="mono">{clock(row.time ?? "").slice(0, 19)}</span>,
    },
    {
      heading: "Trace",
      class: "optional",
      cell: (row) => (
        <span class="mono">
          <Text value={shortId(row.id)} />
        </span>
      ),
    },
    { heading: "Intent", cell: (row) => <Text value={row.class} /> },
    { heading: "Score", width: "72px", class: "figure", cell: (row) => row.score },
    { heading: "Threshold", width: "88px", class: "figure optional", cell: (row) => row.threshold },
    { heading: "Recorded", width: "116px", cell: (row) => <PathName path={row.recorded} /> },
    {
      heading: replayed,
      width: "124px",
      cell: ({ replayed: path, is_misrouted }) =>
        path && (is_misrouted ? <Status of="failed" label={PATHS[path].name} /> : <PathName path={path} />),
    },
  ];
}
