import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { EvidenceFields, NOTHING_CHOSEN, useEvidence } from "../parts/EvidenceFields";
import { FormDialog } from "../parts/FormDialog";
import { useCase } from "./context";

export function AddEvidence({ dropped, onClose }: { dropped: string[]; onClose: () => void }): VNode {
  const { openCase, attempt } = useCase();
  const [selection, setSelection] = useState({ ...NOTHING_CHOSEN, paths: dropped, at: openCase.at ?? "" });
  const evidence = useEvidence(selection, setSelection);
  const adds = evidence.chosen.paths.length > 0 || selection.trust.trim() !== "";
  const add = async (): Promise<void> => {
    const failure = await attempt({ ...evidence.chosen, kind: "add" });
    if (failure) throw failure;
    onClose();
  };
  return (
    <FormDialog
      title="Add to the case"
      action={adds ? "Add and verify" : "Verify again"}
      onSubmit={add}
      {...{ onClose }}
    >
      <EvidenceFields {...evidence} />
    </FormDialog>
  );
}
