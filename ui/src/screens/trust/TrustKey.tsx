import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { backend } from "../../backend";
import type { OfferedKey } from "../../backend/types";
import { Fact } from "../../parts/Facts";
import { FormDialog } from "../../parts/FormDialog";
import { Text } from "../../parts/Text";
import { ROLES, validity } from "./roles";
import { SourceLimit } from "./SourceLimit";

type Props = { offered: OfferedKey; onDone: (outcome: string) => void; onClose: () => void };

/** The one way in which a key from the evidence becomes trusted. */
export function TrustKey({ offered, onDone, onClose }: Props): VNode {
  const [typed, setTyped] = useState("");
  const [source, setSource] = useState(offered.source);
  const isSigner = offered.role === "signers";
  const trust = async (): Promise<void> => {
    await backend.trustOffered(offered.fingerprint, typed, isSigner ? source : null);
    onDone("The key is now trusted, and the log says so.");
  };
  return (
    <FormDialog title="Trust this key?" action="Trust it" ready={typed.trim() !== ""} onSubmit={trust} {...{ onClose }}>
      <p>
        This key came with the evidence, so whoever made the evidence chose it, and its name too. Get its fingerprint by
        another route, such as your own register or a call to its owner.
      </p>
      <dl class="facts">
        <Fact name="Calls itself">
          <Text value={offered.title} />
        </Fact>
        <Fact name="Would join">{ROLES[offered.role].title}</Fact>
        <Fact name="Valid">{validity(offered)}</Fact>
        <Fact name="Found in">
          <Text value={offered.found_in} />
        </Fact>
        <Fact name="Fingerprint">
          <span class="mono fingerprint">{offered.fingerprint.replace(/[0-9a-f]{4}(?=[0-9a-f])/gi, "$& ")}</span>
        </Fact>
      </dl>
      <div class="fields">
        <label for="confirmed">You were told</label>
        <input
          id="confirmed"
          class="mono"
          placeholder="The fingerprint, or at least its first 16 digits"
          autocomplete="off"
          spellcheck={false}
          value={typed}
          onInput={(event) => setTyped(event.currentTarget.value)}
        />
        {isSigner && <SourceLimit value={source} onChange={setSource} />}
      </div>
    </FormDialog>
  );
}
