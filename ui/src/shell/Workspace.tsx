import type { VNode } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Overview, Subject } from "../backend/types";
import { Inspector } from "../inspector/Inspector";
import { Icon } from "../parts/Icon";
import { number } from "../text/format";
import { type Place, WorkspaceContext } from "./context";
import { Export } from "./Export";
import { screensOf } from "./screens";
import { Search } from "./Search";
import { TitleBar } from "./TitleBar";

/** An examination: the title bar, the navigation, one screen, and the inspector beside it. */
export function Workspace({ overview, onLeave }: { overview: Overview; onLeave: () => void }): VNode {
  const [place, go] = useState<Place>({ screen: "overview" });
  const [inspected, setInspected] = useState<Subject | null>(null);
  const [dialog, setDialog] = useState<"search" | "export" | null>(null);
  const opener = useRef<HTMLElement | null>(null);
  const screens = screensOf(overview);
  const current = screens.find((screen) => screen.name === place.screen);

  const workspace = useMemo(() => {
    const inspect = (subject: Subject): void => {
      const focused = document.activeElement;
      if (focused instanceof HTMLElement && !focused.closest(".inspector, dialog")) opener.current = focused;
      setInspected({ ...subject });
    };
    return { overview, place, go, inspected, inspect };
  }, [overview, place, inspected]);

  // The inspector narrows the screen, whose text then runs longer and would push the place being read out of view.
  useEffect(() => {
    if (inspected) opener.current?.scrollIntoView({ block: "nearest" });
  }, [inspected]);

  const closeInspector = (): void => {
    if (inspected) opener.current?.focus();
    setInspected(null);
  };

  useEffect(() => {
    const shortcuts: Record<string, () => void> = {
      Escape: closeInspector,
      "Ctrl k": () => setDialog("search"),
      "Ctrl e": () => setDialog("export"),
      "Ctrl o": onLeave,
      ...Object.fromEntries(screens.map(({ name }, i) => [`Ctrl ${i + 1}`, () => go({ screen: name })])),
    };
    const onKeyDown = (event: KeyboardEvent): void => {
      // AltGr, which types letters on many keyboards, arrives as Ctrl with Alt.
      const control = (event.ctrlKey || event.metaKey) && !event.altKey;
      const action = shortcuts[control ? `Ctrl ${event.key.toLowerCase()}` : event.key];
      if (!action || dialog) return;
      event.preventDefault();
      action();
    };
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  });

  return (
    <WorkspaceContext.Provider value={workspace}>
      <div class="workspace">
        <TitleBar onSearch={() => setDialog("search")} onExport={() => setDialog("export")} />
        <nav aria-label="Screens">
          {screens.map(({ name, title, icon, count }, i) => (
            <button
              key={name}
              type="button"
              id={`to-${name}`}
              title={`Ctrl ${i + 1}`}
              aria-current={name === place.screen ? "page" : undefined}
              onClick={() => go({ screen: name })}
            >
              <Icon name={icon} />
              <span class="grow">{title}</span>
              {count !== undefined && <span class="tally">{number(count)}</span>}
            </button>
          ))}
          <button type="button" id="leave" class="leave" title="Ctrl O" onClick={onLeave}>
            <Icon name="plus" /> Open evidence
          </button>
        </nav>
        <main key={place.screen} class={`screen ${place.screen}`} aria-label={current?.title} tabIndex={0}>
          {current && <current.View />}
        </main>
        {inspected && <Inspector subject={inspected} onClose={closeInspector} />}
      </div>
      {dialog === "search" && <Search onClose={() => setDialog(null)} />}
      {dialog === "export" && <Export onClose={() => setDialog(null)} />}
    </WorkspaceContext.Provider>
  );
}
