import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { backend } from "../backend";
import type { OfferedKey, RememberedHead, TrustEntry } from "../backend/types";
import { FormDialog } from "../parts/FormDialog";
import { Icon } from "../parts/Icon";
import { Await, Empty } from "../parts/States";
import { Text } from "../parts/Text";
import { useCase, useCaseAnswer } from "../shell/context";
import { count, sentence } from "../text/format";
import { AddTrust } from "./trust/AddTrust";
import { entryColumns, headColumns, offeredColumns } from "./trust/columns";
import { Group } from "./trust/Group";
import { ROLE_NAMES, ROLES } from "./trust/roles";
import { TrustKey } from "./trust/TrustKey";

type Step =
  | { to: "add" }
  | { to: "trust"; offered: OfferedKey }
  | { to: "remove"; entry: TrustEntry }
  | { to: "forget"; head: RememberedHead };

export function Trust(): VNode {
  const { refresh } = useCase();
  const answer = useCaseAnswer(backend.trust);
  const [step, setStep] = useState<Step | null>(null);
  const [outcome, setOutcome] = useState("");
  const onClose = (): void => setStep(null);
  const onDone = (words: string): void => {
    setOutcome(sentence(words));
    setStep(null);
    void refresh();
  };
  const columns = entryColumns((entry) => setStep({ to: "remove", entry }));
  return (
    <>
      <header class="row">
        <h2>Trust</h2>
        <span class="muted grow clip" role="status">
          {outcome || "What the evidence is checked against. Nothing in the evidence can vouch for itself"}
        </span>
        <button type="button" id="add-trust" onClick={() => setStep({ to: "add" })}>
          <Icon name="plus" /> Add…
        </button>
      </header>
      <Await answer={answer}>
        {({ entries, offered, heads }) => (
          <>
            {entries.length === 0 && (
              <Empty title="This case trusts nothing yet">
                Faults can be found, but nothing can be verified. Add the keys and block headers that you got yourself.
              </Empty>
            )}
            {[...ROLE_NAMES, null].map((role) => (
              <Group
                key={role}
                name={role ?? "other"}
                {...(role ? ROLES[role] : { title: "Other files", purpose: "They play no part in the verdict" })}
                rows={entries.filter((entry) => entry.role === role)}
                columns={columns}
              />
            ))}
            <Group
              name="offered"
              title="Keys found in the evidence"
              purpose="Not trusted by themselves. One that a trusted root issued needs nothing more"
              rows={offered.filter((key) => !key.trusted)}
              columns={offeredColumns((key) => setStep({ to: "trust", offered: key }))}
            />
            <Group
              name="heads"
              title="Chain heads"
              purpose="Where each chain ended. Later evidence must join up with it"
              rows={heads}
              columns={headColumns((head) => setStep({ to: "forget", head }))}
            />
            {step?.to === "remove" && (
              <FormDialog
                title="Stop trusting this?"
                action="Remove"
                onSubmit={() => backend.distrust(step.entry.name).then(() => onDone("Removed, and the log says so."))}
                onClose={onClose}
              >
                <p>
                  The case will no longer use <Text value={step.entry.name} />, which holds{" "}
                  {count(entries.filter((entry) => entry.name === step.entry.name).length, "item")} of this list. The
                  original on your disk stays.
                </p>
                {(step.entry.role === "crls" || step.entry.role === "ocsp" || step.entry.role === "archive") && (
                  <p class="flaw">A fault that only this reveals will no longer be found.</p>
                )}
              </FormDialog>
            )}
          </>
        )}
      </Await>
      {step?.to === "add" && <AddTrust {...{ onDone, onClose }} />}
      {step?.to === "trust" && <TrustKey offered={step.offered} {...{ onDone, onClose }} />}
      {step?.to === "forget" && (
        <FormDialog
          title="Forget these chain heads?"
          action="Forget"
          onSubmit={() => backend.forgetHeads(step.head.entry).then(() => onDone("Forgotten, and the log says so."))}
          onClose={onClose}
        >
          <p>
            The evidence will no longer be held to any head that came from <Text value={step.head.origin} />.
          </p>
        </FormDialog>
      )}
    </>
  );
}
