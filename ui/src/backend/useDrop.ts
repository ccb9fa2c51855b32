import { useEffect, useRef } from "preact/hooks";
import { watchDrags } from ".";

/** Hears of files that are dropped on the window while no dialog is up. */
export function useDrop(onDrop: (paths: string[]) => void): void {
  const latestRef = useRef(onDrop);
  useEffect(() => {
    latestRef.current = onDrop;
  });
  useEffect(
    () =>
      watchDrags((drag) => {
        if (drag?.dropped?.length && !document.querySelector("dialog[open]")) latestRef.current(drag.dropped);
      }),
    [],
  );
}
