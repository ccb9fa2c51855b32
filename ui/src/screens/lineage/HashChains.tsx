import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { pictures } from "../../backend/pictures";
import type { ChainCell, ChainRow } from "../../backend/types";
import { useAnswer } from "../../backend/useAnswer";
import { Copyable } from "../../parts/Copyable";
import { Pager } from "../../parts/Pager";
import { Await, Empty } from "../../parts/States";
import { Status } from "../../parts/Status";
import { Text } from "../../parts/Text";
import { useWorkspace } from "../../shell/context";

export function HashChains({ source }: { source: number }): VNode {
  const [offset, setOffset] = useState(0);
  const answer = useAnswer(pictures.hashChains, source, offset);
  return (
    <Await answer={answer}>
      {(page) =>
        page.total === 0 ? (
          <Empty title="This producer has no chain here">
            No proof object (CPO) was supplied. Packages of RSP 1.0 have none; for later ones, ask the producer.
          </Empty>
        ) : (
          <>
            <p class="muted small">
              Each package's proof object extends three chains, so that breaking one hash function is not enough, and a
              fourth hash binds the three. Each value is computed again from its package.
            </p>
            <div class="table card hash-chains">
              <div class="table-rows" key={page.offset}>
                <table aria-label="Hash chains">
                  <thead>
                    <tr>
                      <th scope="col" class="block">
                        Block
                      </th>
                      <th scope="col" class="of-package">
                        Package
                      </th>
                      {page.rows[0]?.chains.map(({ algorithm }) => (
                        <th key={algorithm} scope="col">
                          {algorithm}
                        </th>
                      ))}
                      <th scope="col" class="binding">
                        Binding
                      </th>
                    </tr>
                  </thead>
                  <tbody>
                    {page.rows.map((row, i) => (
                      <Block key={i} row={row} />
                    ))}
                  </tbody>
                </table>
              </div>
              <Pager page={page} onTurn={setOffset} />
            </div>
          </>
        )
      }
    </Await>
  );
}

function Block({ row }: { row: ChainRow }): VNode {
  const { inspect } = useWorkspace();
  const own = row.package;
  return (
    <>
      {row.missing_before && (
        <tr class="hole">
          <td colSpan={6}>
            <Status
              of="gap"
              label={`Not here: ${row.missing_before} ${row.missing_before === "1" ? "block" : "blocks"}`}
            />
          </td>
        </tr>
      )}
      <tr data-verdict={own?.verdict}>
        <td class="mono">{row.index}</td>
        <td>
          {own ? (
            <>
              <button type="button" class="link" onClick={() => inspect(own.subject)}>
                <Text value={own.kind} />
              </button>
              <div class="row small">
                <Status of={own.verdict} />
                <span class="muted clip">
                  <Text value={own.doi} />
                </span>
              </div>
            </>
          ) : (
            <Status of="gap" label="Not supplied" />
          )}
        </td>
        {row.chains.map((cell) => (
          <Link key={cell.algorithm} cell={cell} />
        ))}
        <td title={row.cross}>
          {row.binds === null ? (
            <Status of="not_run" />
          ) : (
            <Status of={row.binds ? "passed" : "failed"} label={row.binds ? "Binds" : "Differs"} />
          )}
        </td>
      </tr>
    </>
  );
}

function Link({ cell }: { cell: ChainCell }): VNode {
  const faults = [cell.link === "broken" && "Broken link", cell.holds === false && "Not its package's"].filter(Boolean);
  return (
    <td class={`chain-cell link-${cell.link}${faults.length > 0 ? " bad" : ""}`}>
      <Copyable value={cell.hash} />
      <div class="small">
        {faults.length > 0 && <Status of="failed" label={faults.join(". ")} />}
        {faults.length === 0 && cell.holds === null && <span class="muted">Not computed</span>}
        {faults.length === 0 && cell.holds && cell.link === "genesis" && <span class="muted">Genesis</span>}
      </div>
    </td>
  );
}
