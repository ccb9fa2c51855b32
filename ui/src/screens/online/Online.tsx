import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { online } from "../../backend/online";
import type { Agreement, NodeClaim, OnlineView } from "../../backend/types";
import { Await } from "../../parts/States";
import { type State, Status } from "../../parts/Status";
import { type Column, Table } from "../../parts/Table";
import { Text } from "../../parts/Text";
import { useCaseAnswer } from "../../shell/context";
import { number } from "../../text/format";
import { Pull } from "./Pull";
import { Fetch, ImportKit, ImportTrustedList, lacking, MakeKit, WriteRequest } from "./Witnesses";

const FORMS = {
  pull: [Pull, "Pull…"],
  fetch: [Fetch, "Fetch…"],
  "trusted-list": [ImportTrustedList, "EU trusted list…"],
  "write-request": [WriteRequest, "Write a request…"],
  "make-kit": [MakeKit, "Make a kit…"],
  "import-kit": [ImportKit, "Import a kit…"],
} as const;

type FormName = keyof typeof FORMS;

/** The ways in which evidence and witnesses reach the case from elsewhere. */
export function Online(): VNode {
  const [open, setOpen] = useState<FormName | null>(null);
  const Form = open && FORMS[open][0];
  const way = (title: string, text: string, names: FormName[]): VNode => (
    <div>
      <h3>{title}</h3>
      <p class="muted">{text}</p>
      <div class="row wrap">
        {names.map((name) => (
          <button key={name} type="button" id={name} onClick={() => setOpen(name)}>
            {FORMS[name][1]}
          </button>
        ))}
      </div>
    </div>
  );
  return (
    <Await answer={useCaseAnswer(online.view)}>
      {(view) => (
        <>
          <section class="card ways-in" aria-label="Getting evidence and witnesses">
            {way("From the institution", "Bundles, proofs, disclosures and receipts, over mutual TLS.", ["pull"])}
            {way("Independent witnesses", lacking(view), ["fetch", "trusted-list"])}
            {way("Across an air gap", "Write a request here, make a kit on a connected computer, and import it here.", [
              "write-request",
              "make-kit",
              "import-kit",
            ])}
          </section>
          {Form && <Form view={view} onClose={() => setOpen(null)} />}
          {view.claims.length > 0 && <Claims view={view} />}
        </>
      )}
    </Await>
  );
}

const AGREEMENTS: Record<Agreement, [State, string]> = {
  differs: ["warning", "Differs"],
  unchecked: ["not_run", "Its word only"],
  agrees: ["passed", "Agrees"],
};

const CLAIMS: Column<NodeClaim>[] = [
  { heading: "About", class: "whole", cell: (claim) => <Text value={claim.subject} /> },
  { heading: "The institution says", class: "whole", cell: (claim) => <Text value={claim.said} /> },
  { heading: "Assayer finds", class: "whole", cell: (claim) => <Text value={claim.found} /> },
  {
    heading: "Result",
    width: "124px",
    cell: ({ agreement }) => <Status of={AGREEMENTS[agreement][0]} label={AGREEMENTS[agreement][1]} />,
  },
];

const CLAIMS_A_PAGE = 6;

function Claims({ view: { claims, claim_count } }: { view: OnlineView }): VNode {
  const [turned, setOffset] = useState(0);
  const offset = turned < claims.length ? turned : 0;
  const page = {
    total: claims.length,
    offset,
    limit: CLAIMS_A_PAGE,
    rows: claims.slice(offset, offset + CLAIMS_A_PAGE),
  };
  return (
    <>
      <h2>What the institution’s systems say of themselves</h2>
      {claim_count > claims.length && (
        <p class="muted">
          The {number(claims.length)} most notable of {number(claim_count)}.
        </p>
      )}
      <Table label="The institution’s claims" page={page} columns={CLAIMS} onTurn={setOffset} />
    </>
  );
}
