import type { ComponentChildren, VNode } from "preact";
import { pictures } from "../backend/pictures";
import type { Leg, PathView, Proof, Subject } from "../backend/types";
import { useAnswer } from "../backend/useAnswer";
import { Copyable } from "../parts/Copyable";
import { Icon } from "../parts/Icon";
import { Await } from "../parts/States";
import { type State, STATES, Status } from "../parts/Status";
import { Text } from "../parts/Text";
import { useWorkspace } from "../shell/context";
import { count, instant, number, shortId } from "../text/format";

/** From an item down to a block's header: the Merkle path, then the OpenTimestamps steps. */
export function ProofPicture({ subject }: { subject: Subject }): VNode {
  const answer = useAnswer(pictures.proof, subject);
  return (
    <Await answer={answer}>
      {(proof) =>
        proof ? (
          <ol class="proof" aria-label="From the record to the block">
            <ToRoot proof={proof} />
            <ToBlock proof={proof} />
          </ol>
        ) : (
          <p class="muted">No bundle lists this record. Ask the institution for its bundle or its Merkle proof.</p>
        )
      }
    </Await>
  );
}

function ToRoot({ proof: { item, path, seal, binding } }: { proof: Proof }): VNode {
  const { inspect } = useWorkspace();
  // A root is the bundle's only if the run found the leaf under it.
  const isListed = item?.listing === "passed" || item?.listing === "warning";
  const rootStanding = path?.holds === false ? "failed" : isListed ? "passed" : undefined;
  return (
    <>
      {item && (
        <>
          <Station title="Record" standing={item.verdict}>
            <button type="button" class="link mono" onClick={() => inspect(item.subject)}>
              <Text value={shortId(item.id, 34)} />
            </button>
          </Station>
          <Way standing={item.digest}>
            {item.digest === "failed" ? "Its content does not hash to its digest." : "Its content is hashed."}
          </Way>
        </>
      )}
      {path ? (
        <>
          <Station title={leafTitle(path)} standing={item?.listing}>
            <Copyable value={path.entry} />
          </Station>
          <li class="levels">
            <ol aria-label="Merkle path">
              {path.levels.map(({ sibling, is_left, parent }, i) => (
                <li key={i} class={is_left ? "left" : "right"}>
                  <span class="sibling mono" title={`Sibling on the ${is_left ? "left" : "right"}: ${sibling}`}>
                    {sibling.slice(0, 8)}
                  </span>
                  <span class="parent mono" title={`Their hash: ${parent}`}>
                    {parent.slice(0, 8)}
                  </span>
                </li>
              ))}
            </ol>
          </li>
          <Station title="Merkle root" standing={rootStanding}>
            <Copyable value={path.computed_root} />
            {path.holds === false && path.stated_root && (
              <p>
                The bundle states another: <Copyable value={path.stated_root} />
              </p>
            )}
          </Station>
        </>
      ) : (
        <Station title="Merkle path" standing="not_run">
          <p class="muted">It cannot be drawn: the bundle is empty or malformed, or its kind of tree is not known.</p>
        </Station>
      )}
      <Way standing={seal}>
        {binding}
        {seal === "failed" && " But the bundle's own seal fails: see its findings."}
      </Way>
    </>
  );
}

function ToBlock({ proof: { route, bundle } }: { proof: Proof }): VNode {
  const { block_height: height, confirmations, confirmations_required: required } = bundle;
  const title =
    height === null ? (bundle.anchor === "verified" ? "Time stamp" : "No block confirmed") : `Block ${height}'s header`;
  return (
    <>
      {route ? (
        <>
          <Station title="Where the proof starts">
            <Copyable value={route.start} />
          </Station>
          {route.legs.map((leg) => (
            <Operations key={leg.title} leg={leg} />
          ))}
          <Way standing={bundle.anchor === "failed" ? "failed" : undefined}>
            <Text value={route.end} />
            {route.ends_in_counted_block && " Its header, among those that you trust, holds that root."}
            {!route.ends_in_counted_block && height !== null && " A proof that was supplied later completes it."}
          </Way>
        </>
      ) : (
        <Way>The bundle carries no OpenTimestamps proof, so there are no steps to draw.</Way>
      )}
      <Station title={title} standing={bundle.anchor}>
        {bundle.block_hash && <Copyable value={bundle.block_hash} />}
        {confirmations !== null && (
          <p>
            {count(confirmations, "confirmation")}; {number(required)} needed
          </p>
        )}
        {bundle.proven_time && <p>{instant(bundle.proven_time)}</p>}
        {bundle.anchor !== "verified" && <p class="muted">The bundle's findings say why.</p>}
      </Station>
    </>
  );
}

function Operations({ leg }: { leg: Leg }): VNode {
  return (
    <>
      <li class="way-down">
        <details class="fold">
          <summary class="row">
            {count(leg.operations.length, "OpenTimestamps step")} <Icon name="next" />
          </summary>
          <ol class="operations">
            {leg.operations.map(({ name, value }, i) => (
              <li key={i} class="row" title={value}>
                <span>{name}</span>
                <span class="mono clip">{value}</span>
              </li>
            ))}
          </ol>
        </details>
      </li>
      <Station title={leg.title}>
        <Copyable value={leg.value} />
      </Station>
    </>
  );
}

function Station({
  title,
  standing,
  children,
}: {
  title: string;
  standing?: State;
  children: ComponentChildren;
}): VNode {
  return (
    <li class={`station ${standing ? STATES[standing].tone : ""}`}>
      <div class="row">
        <h3 class="grow">{title}</h3>
        {standing && <Status of={standing} />}
      </div>
      {children}
    </li>
  );
}

function Way({ standing, children }: { standing?: State; children: ComponentChildren }): VNode {
  return (
    <li class={standing === "failed" ? "way-down bad" : "way-down"}>
      <p>{children}</p>
    </li>
  );
}

function leafTitle({ position }: PathView): string {
  return position ? `Leaf ${number(position[0])} of ${number(position[1])}` : "Leaf";
}
