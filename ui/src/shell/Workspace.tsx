import type { VNode } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Failure, Job, OpenCase, Subject } from "../backend/types";
import { useDrop } from "../backend/useDrop";
import { Inspector } from "../inspector/Inspector";
import { droppedCase, isProofPoint } from "../parts/EvidenceFields";
import { Icon } from "../parts/Icon";
import { number } from "../text/format";
import { AddEvidence } from "./AddEvidence";
import { type Attempt, type Place, WorkspaceContext } from "./context";
import { Export } from "./Export";
import { Notices } from "./Notices";
import { SaveCase } from "./SaveCase";
import { screensOf } from "./screens";
import { Search } from "./Search";
import { TitleBar } from "./TitleBar";

type Props = {
  openCase: OpenCase;
  /** Goes up with each verification. */
  runs: number;
  failure: Failure | null;
  refresh: () => Promise<void>;
  attempt: Attempt;
  perform: (job: Job) => void;
  onDismiss: () => void;
  onLeave: () => void;
};

/** A case: the title bar, the navigation, one screen, and the inspector beside it. */
export function Workspace({ openCase, runs, failure, attempt, perform, onDismiss, onLeave, ...props }: Props): VNode {
  // Subjects and filters name places in one run, and would point at other records in the next.
  const [went, setWent] = useState({ runs, place: { screen: "overview" } as Place });
  const [opened, setOpened] = useState<{ runs: number; subject: Subject } | null>(null);
  const inspected = opened?.runs === runs ? opened.subject : null;
  const place = useMemo(() => (went.runs === runs ? went.place : { screen: went.place.screen }), [went, runs]);
  const go = (next: Place): void => setWent({ runs, place: next });
  const [revision, setRevision] = useState(0);
  const [dialog, setDialog] = useState<"search" | "export" | "add" | "save" | null>(null);
  const [dropped, setDropped] = useState<string[]>([]);
  const openerRef = useRef<HTMLElement | null>(null);
  const { overview } = openCase;
  const screens = screensOf(overview);
  const current = screens.find((screen) => screen.name === place.screen) ?? screens[0];

  const inspect = (subject: Subject): void => {
    const focused = document.activeElement;
    if (focused instanceof HTMLElement && !focused.closest(".inspector, dialog")) openerRef.current = focused;
    setOpened({ runs, subject: { ...subject } });
  };
  const refresh = async (): Promise<void> => {
    await props.refresh();
    setRevision((old) => old + 1);
  };
  const addEvidence = (paths: string[] = []): void => {
    setDropped(paths);
    setDialog("add");
  };
  const casework = { openCase, revision, refresh, attempt, perform, place, go, inspected, inspect };
  const close = (): void => {
    setDialog(null);
    if (dialog !== "search") void refresh();
  };

  useDrop((paths) => {
    const path = droppedCase(paths);
    if (path) perform({ kind: "open", path });
    else if (!isProofPoint(paths)) addEvidence(paths);
  });

  // The inspector narrows the screen, whose text then runs longer and would push the place being read out of view.
  useEffect(() => {
    if (inspected) openerRef.current?.scrollIntoView({ block: "nearest" });
  }, [inspected]);

  // A change can remove the control that made it, and the keyboard must not be left nowhere.
  useEffect(() => {
    if (document.activeElement === document.body) document.querySelector("main")?.focus({ preventScroll: true });
  }, [runs, revision]);

  const closeInspector = (): void => {
    if (inspected) openerRef.current?.focus();
    setOpened(null);
  };

  useEffect(() => {
    const shortcuts: Record<string, () => void> = {
      Escape: closeInspector,
      ...(overview && { "Ctrl k": () => setDialog("search"), "Ctrl e": () => setDialog("export") }),
      "Ctrl i": addEvidence,
      "Ctrl s": () => setDialog("save"),
      "Ctrl o": onLeave,
      ...Object.fromEntries(screens.map(({ name }, i) => [shortcutOf(i), () => go({ screen: name })])),
    };
    const onKeyDown = (event: KeyboardEvent): void => {
      // AltGr, which types letters on many keyboards, arrives as Ctrl with Alt.
      const control = (event.ctrlKey || event.metaKey) && !event.altKey;
      const action = shortcuts[control ? `Ctrl ${event.key.toLowerCase()}` : event.key];
      if (!action || document.querySelector("dialog[open]")) return;
      event.preventDefault();
      action();
    };
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  });

  return (
    <WorkspaceContext.Provider value={{ ...casework, addEvidence: () => addEvidence() }}>
      <div class="workspace">
        <TitleBar onSearch={() => setDialog("search")} onExport={() => setDialog("export")} />
        <nav aria-label="Screens">
          {screens.map(({ name, title, icon, count }, i) => (
            <button
              key={name}
              type="button"
              id={`to-${name}`}
              title={shortcutOf(i)}
              aria-current={name === current?.name ? "page" : undefined}
              onClick={() => go({ screen: name })}
            >
              <Icon name={icon} />
              <span class="grow">{title}</span>
              {count !== undefined && <span class="tally">{number(count)}</span>}
            </button>
          ))}
          <span class="grow" />
          <button type="button" id="add-evidence" title="Ctrl I" onClick={() => addEvidence()}>
            <Icon name="plus" /> Add evidence
          </button>
          <button type="button" id="save-case" title="Ctrl S" onClick={() => setDialog("save")}>
            <Icon name="save" /> <span class="grow">{openCase.temporary ? "Save case" : "Save as"}</span>
            {openCase.unsaved && (
              <span class="tally" title="It has notes that are not saved">
                ●
              </span>
            )}
          </button>
          <button type="button" id="leave" title="Ctrl O" onClick={onLeave}>
            <Icon name="previous" /> Other cases
          </button>
        </nav>
        <Notices failure={failure} onDismiss={onDismiss} />
        <main
          key={`${runs} ${current?.name}`}
          class={`screen ${current?.name}`}
          aria-label={current?.title}
          tabIndex={0}
        >
          {current && <current.View />}
        </main>
        {inspected && <Inspector subject={inspected} onClose={closeInspector} />}
      </div>
      {dialog === "search" && <Search onClose={close} />}
      {dialog === "export" && <Export onClose={close} />}
      {dialog === "add" && <AddEvidence dropped={dropped} onClose={close} />}
      {dialog === "save" && (
        <SaveCase title="Save the case" attempt={attempt} onSaved={close} onClose={close}>
          One file will hold the evidence, the trust, the findings, your notes and the log. You go on working in that
          file, and each change is saved as you make it.
        </SaveCase>
      )}
    </WorkspaceContext.Provider>
  );
}

/** The tenth screen has the tenth digit key. */
function shortcutOf(place: number): string {
  return `Ctrl ${(place + 1) % 10}`;
}
