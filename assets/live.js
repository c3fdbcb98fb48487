// Follow the server: redraw when a drop lands or a background fit may have finished.
(() => {
  const app = (window.epiratio ??= {});
  const EVERY_MS = 1000;
  const MISSES_BEFORE_WARNING = 3;
  const LONGEST_WAIT_MS = 5000;
  let misses = 0;
  let waiting = null;

  app.busy = () => document.getElementById("page")?.dataset.dashIsLoading === "true";

  async function poll() {
    const { status } = app.state();
    if (!status) return;
    try {
      const response = await fetch(status, { cache: "no-cache", signal: AbortSignal.timeout(10000) });
      if (!response.ok) throw new Error(response.statusText);
      const { token, overdue } = await response.json();
      const shown = app.state();
      misses = 0;
      const changed = token !== shown.token || (shown.version && overdue !== shown.overdue && !shown.pinned);
      const stale = (changed && !shown.slides) || shown.search !== location.search.slice(1);
      // The longer a fit has taken, the less often the page is asked for again.
      const now = Date.now();
      if (!shown.working) waiting = null;
      else if (waiting?.search !== shown.search) waiting = { search: shown.search, since: now, asked: 0 };
      const due = waiting && now - waiting.asked > Math.min((now - waiting.since) / 4, LONGEST_WAIT_MS);
      if ((stale || due) && !app.busy()) {
        if (waiting) waiting.asked = now;
        app.render();
      }
    } catch {
      misses += 1;
    }
    document.body.classList.toggle("is-offline", misses >= MISSES_BEFORE_WARNING);
  }

  // A briefing that was opened with no version is pinned to the first one it shows.
  new MutationObserver(() => {
    const { slides, version, title } = app.state();
    if (title && document.title !== title) document.title = title;
    const unpinned = !new URLSearchParams(location.search).has("version");
    if (slides && unpinned && /briefing\/?$/.test(location.pathname)) app.go({ version }, { replace: true });
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-state"] });

  const loop = () => poll().finally(() => setTimeout(loop, EVERY_MS));
  loop();
})();
