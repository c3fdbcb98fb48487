// Follow the server: redraw when a drop lands or a background fit may have finished.
(() => {
  const app = (window.epiratio ??= {});
  const EVERY_MS = 1000;
  const MISSES_BEFORE_WARNING = 3;
  let misses = 0;

  // Dash marks a callback's output while it is being computed.
  app.busy = () => document.getElementById("page")?.dataset.dashIsLoading === "true";

  async function poll() {
    const { status, title } = app.state();
    if (!status) return;
    if (title) document.title = title;
    try {
      const response = await fetch(status, { cache: "no-cache", signal: AbortSignal.timeout(10000) });
      if (!response.ok) throw new Error(response.statusText);
      const { token } = await response.json();
      const shown = app.state();
      misses = 0;
      const stale = token !== shown.token || shown.search !== location.search.slice(1);
      if ((stale || shown.working) && !app.busy()) {
        dash_clientside.set_props("tick", { data: Date.now() });
      }
    } catch {
      misses += 1;
    }
    document.body.classList.toggle("is-offline", misses >= MISSES_BEFORE_WARNING);
  }

  const loop = () => poll().finally(() => setTimeout(loop, EVERY_MS));
  loop();
})();
