// The plots of how the fit went.
function plot(title, axis, values, logarithmic) {
  if (!values.length) return;
  const [left, right, top, bottom] = [62, 314, 10, 150];
  const scale = logarithmic ? Math.log1p : (v) => v;
  const high = values.reduce((a, b) => Math.max(a, b));
  const low = logarithmic ? 0 : values.reduce((a, b) => Math.min(a, b));
  const x = (i) => left + ((right - left) * i) / (values.length - 1 || 1);
  const y = (v) => bottom - ((bottom - top) * (scale(v) - scale(low))) / (scale(high) - scale(low) || 1);
  const figure = add(byId("plots"), "figure");
  add(figure, "figcaption", title);
  const svg = add(figure, "svg", "", { viewBox: "0 0 340 185", role: "img", "aria-label": title });
  const ticks = logarithmic ? [0] : [low, (low + high) / 2, high];
  for (let tick = 1; logarithmic && tick <= high; tick *= 10) if (tick > 1 || high < 1e4) ticks.push(tick);
  if (logarithmic && y(ticks.at(-1)) - y(high) > 12) ticks.push(high);
  for (const tick of ticks) {
    add(svg, "line", "", { x1: left, x2: right, y1: y(tick), y2: y(tick) });
    add(svg, "text", format(tick >= 1000 ? Math.round(tick) : tick), { x: left - 6, y: y(tick) + 4, "text-anchor": "end" });
  }
  for (const i of new Set([0, (values.length - 1) >> 1, values.length - 1])) {
    add(svg, "text", format(i + 1), { x: x(i), y: bottom + 15, "text-anchor": "middle" });
  }
  add(svg, "text", axis, { x: (left + right) / 2, y: bottom + 31, "text-anchor": "middle" });
  const points = values.map((v, i) => `${x(i).toFixed(1)},${y(v).toFixed(1)}`);
  add(svg, "polyline", "", { points: [points[0], ...points].join(" ") });
}

function drawPlots() {
  const steps = data.history ?? [];
  if (steps.length) {
    const weights = { tfidf: " on tf-idf weights", topical: " on topical weights" }[data.weighting] ?? "";
    byId("ending").textContent =
      `${data.converged ? "Converged" : "Stopped"} after ${count(steps.length, "iteration")}, with an objective of ${format(Math.round(data.objective * 100) / 100)}${weights}.`;
  }
  plot("Cluster sizes", "clusters, largest first", clusters.map((c) => c.size).sort((a, b) => b - a), true);
  plot("Objective", "iteration", steps.map((step) => step.objective), false);
  plot("Rows that moved", "iteration", steps.map((step) => step.moved), true);
}
