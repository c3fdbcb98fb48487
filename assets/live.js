// Follow the server: redraw when a drop lands or a background fit has ended.
(() => {
  const app = (window.epiratio ??= {});
  const EVERY_MS = 1000;
  const MISSES_BEFORE_WARNING = 3;
  let misses = 0;

  app.busy = () => document.getElementById("page")?.dataset.dashIsLoading === "true";

  async function ask(address) {
    const response = await fetch(address, { cache: "no-cache", signal: AbortSignal.timeout(10000) });
    if (!response.ok) throw new Error(response.statusText);
    return response.json();
  }

  async function poll() {
    if (!app.state().status) return;
    try {
      const { token, overdue } = await ask(app.state().status);
      const shown = app.state();
      misses = 0;
      const changed = token !== shown.token || (shown.version && overdue !== shown.overdue && !shown.pinned);
      const stale = (changed && !shown.slides) || shown.search !== location.search.slice(1);
      const due = stale || (shown.working && !(await ask(shown.fits)).waiting);
      if (due && shown === app.state() && !app.busy()) app.render();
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
