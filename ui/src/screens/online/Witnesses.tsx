// The forms that bring independent witnesses: straight from the services, or across an air gap.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { online } from "../../backend/online";
import type { KitView, OnlineView, TrustedList } from "../../backend/types";
import { useAnswer } from "../../backend/useAnswer";
import { useSuggestedPath } from "../../backend/useSuggestedPath";
import { Copyable } from "../../parts/Copyable";
import { PathField } from "../../parts/PathField";
import { Stated } from "../../parts/Stated";
import { Status } from "../../parts/Status";
import { Text } from "../../parts/Text";
import { instant } from "../../text/format";
import { Lacks, TransferDialog } from "./TransferDialog";

type Props = { view: OnlineView; onClose: () => void };

export function Fetch({ view, onClose }: Props): VNode {
  return (
    <TransferDialog
      title="Fetch witnesses"
      action="Fetch"
      order={(form) => ({ kind: "fetch", again: isAgain(form) })}
      onClose={onClose}
    >
      <p>{lacking(view)}</p>
      <Services view={view} />
      <Again />
    </TransferDialog>
  );
}

export function WriteRequest({ view, onClose }: Props): VNode {
  const [path, setPath] = useSuggestedPath("request.json");
  return (
    <TransferDialog
      title="Write a request"
      action="Write"
      order={(form) => ({ kind: "write_request", path, again: isAgain(form) })}
      onClose={onClose}
    >
      <p>{lacking(view)}</p>
      <p class="muted">The request holds DOIs, block heights and digests, and no record’s content.</p>
      <div class="fields">
        <label for="request-path">Save as</label>
        <PathField id="request-path" purpose="new_request" required value={path} onChange={setPath} />
      </div>
      <Again />
    </TransferDialog>
  );
}

export function MakeKit({ view, onClose }: Props): VNode {
  const [request, setRequest] = useState("");
  const [carried, setCarried] = useState("");
  const [path, setPath] = useSuggestedPath("answer.kit");
  return (
    <TransferDialog
      title="Answer a request with a kit"
      action="Make the kit"
      order={() => ({ kind: "make_kit", request, carried, path })}
      onClose={onClose}
    >
      <div class="fields">
        <label for="request-path">Request</label>
        <PathField id="request-path" purpose="any_file" required value={request} onChange={setRequest} />
        <label for="carried">Also carry</label>
        <PathField
          id="carried"
          purpose="evidence_folder"
          placeholder="Pulled evidence, if any"
          value={carried}
          onChange={setCarried}
        />
        <label for="kit-path">Save as</label>
        <PathField id="kit-path" purpose="new_kit" required value={path} onChange={setPath} />
      </div>
      <Services view={view} />
    </TransferDialog>
  );
}

const viewKit = (path: string): Promise<KitView | null> => online.viewKit(path).catch(() => null);

export function ImportKit({ onClose }: Props): VNode {
  const [path, setPath] = useState("");
  const [fingerprint, setFingerprint] = useState("");
  const kit = useAnswer(viewKit, path).value;
  return (
    <TransferDialog
      title="Import a kit"
      action="Import"
      order={() => ({ kind: "import_kit", path, fingerprint })}
      onClose={onClose}
    >
      <p class="muted">You will trust its snapshots and blocks, so take the fingerprint from whoever made the kit.</p>
      <div class="fields">
        <label for="kit-path">Kit</label>
        <PathField id="kit-path" purpose="any_file" required value={path} onChange={setPath} />
        <label for="kit-fingerprint">Fingerprint</label>
        <input
          id="kit-fingerprint"
          class="mono"
          required
          placeholder="Ten groups of four"
          spellcheck={false}
          autocomplete="off"
          value={fingerprint}
          onInput={({ currentTarget }) => setFingerprint(currentTarget.value)}
        />
      </div>
      {kit && (
        <div class="preview">
          <p>
            <Text value={`Made ${instant(kit.made)}. It says that it holds ${kit.contents.join(", ")}.`} />
          </p>
          <Lacks problems={kit.problems} />
        </div>
      )}
    </TransferDialog>
  );
}

const viewList = (path: string): Promise<TrustedList | null> => online.viewTrustedList(path).catch(() => null);

export function ImportTrustedList({ onClose }: Props): VNode {
  const [path, setPath] = useState("");
  const list = useAnswer(viewList, path).value;
  return (
    <TransferDialog
      title="Import an EU trusted list"
      action="Trust the qualified ones"
      order={() => ({ kind: "import_trusted_list", path })}
      onClose={onClose}
    >
      <p class="muted">
        The list’s own signature is not checked. Compare its SHA-256 with the one that its publisher gives.
      </p>
      <div class="fields">
        <label for="list-path">List (XML)</label>
        <PathField id="list-path" purpose="any_file" required value={path} onChange={setPath} />
      </div>
      {list && (
        <div class="preview" tabIndex={0} role="group" aria-label="Its time-stamping authorities">
          <p>
            <Text value={`${list.territory}, issued ${instant(list.issued)}, SHA-256`} />{" "}
            <Copyable value={list.sha256} />
          </p>
          {list.authorities.length === 0 && <p>It names no qualified time-stamping authority.</p>}
          {list.authorities.map(({ subject, granted }, i) => (
            <p key={i} class="lack">
              <Status of={granted ? "passed" : "not_run"} label={granted ? "Qualified" : "Left out"} />{" "}
              <Text value={subject} />
            </p>
          ))}
        </div>
      )}
    </TransferDialog>
  );
}

function Again(): VNode {
  return (
    <label class="tick">
      <input type="checkbox" name="again" /> Also the DOIs that have a snapshot, to see whether one was withdrawn
    </label>
  );
}

function isAgain(form: HTMLFormElement): boolean {
  return new FormData(form).has("again");
}

function Services({ view }: { view: OnlineView }): VNode {
  return (
    <div class="preview">
      <p>Only these are contacted, and never an address from the evidence.</p>
      <Stated facts={view.services} />
      <p class="muted">
        <Text value={view.services_source} />
      </p>
    </div>
  );
}

export function lacking({ needs }: OnlineView): string {
  if (needs === null) return "What the evidence lacks shows once the case is verified.";
  return needs.length > 0
    ? `The evidence lacks ${needs.join(", ")}.`
    : "The evidence lacks nothing that a service could supply.";
}
