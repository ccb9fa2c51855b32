import type { ComponentChildren, VNode } from "preact";
import { useSuggestedPath } from "../backend/useSuggestedPath";
import { FormDialog } from "../parts/FormDialog";
import { PathField } from "../parts/PathField";
import type { Attempt } from "./context";

type Props = {
  title: string;
  attempt: Attempt;
  onSaved: () => void;
  onClose: () => void;
  other?: ComponentChildren;
  children: ComponentChildren;
};

/** Gives the open case a file of its own. `children` say why. */
export function SaveCase({ title, attempt, onSaved, onClose, other, children }: Props): VNode {
  const [path, setPath] = useSuggestedPath("case.assayer");
  const save = async (): Promise<void> => {
    const failure = await attempt({ kind: "save", path });
    if (failure) throw failure;
    onSaved();
  };
  return (
    <FormDialog action="Save" ready={path.trim() !== ""} onSubmit={save} {...{ title, onClose, other }}>
      <p class="muted">{children}</p>
      <div class="fields">
        <label for="case-path">Save as</label>
        <PathField id="case-path" purpose="new_case" value={path} onChange={setPath} />
      </div>
    </FormDialog>
  );
}
