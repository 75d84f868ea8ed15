"use strict";

// A view is a unit quaternion [w, x, y, z] that turns the cube into the screen's right, up and near.
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const unit = (a) => a.map((value) => value / Math.hypot(...a));
const cross = ([a, b, c], [d, e, f]) => [b * f - c * e, c * d - a * f, a * e - b * d];
const turn = (axis, angle) => [Math.cos(angle / 2), ...axis.map((value) => value * Math.sin(angle / 2))];
const after = ([a, b, c, d], [w, x, y, z]) => unit([
  a * w - b * x - c * y - d * z, a * x + b * w + c * z - d * y,
  a * y - b * z + c * w + d * x, a * z + b * y - c * x + d * w,
]);
const matrix = ([w, x, y, z]) => [
  [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)],
  [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)],
  [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)],
];
// For each axis, the cube's four edges along it, each as a function from -0.5 .. 0.5 to a point.
const EDGES = [0, 1, 2].map((axis) =>
  [[-0.5, -0.5], [-0.5, 0.5], [0.5, -0.5], [0.5, 0.5]].map(
    ([a, b]) => (along) => [0, 1, 2].map((i) => [along, a, b][(i + 3 - axis) % 3])));
const HOME = after(turn([1, 0, 0], -1.15), turn([0, 0, 1], -0.5));

// The nearest view in which the normal points sideways, so that its planes are upright lines.
function edgeOn(view, normal) {
  const seen = matrix(view).map((row) => dot(row, unit(normal)));
  const side = [seen[0] < 0 ? -1 : 1, 0, 0];
  return after(unit([1 + dot(seen, side), ...cross(seen, side)]), view);
}

function drawCloud(canvas, points, view) {
  const size = Math.round(canvas.clientWidth * Math.min(Math.max(devicePixelRatio, 2), 3));
  if (!size) return;
  if (canvas.width !== size || canvas.height !== size) canvas.width = canvas.height = size;
  const pen = canvas.getContext("2d");
  const [right, up, near] = matrix(view);
  const scale = size / 1.84;
  // No perspective: parallel planes must stay parallel to be seen edge-on all at once.
  const place = (point) => [size / 2 + scale * dot(right, point), size / 2 - scale * dot(up, point)];
  pen.clearRect(0, 0, size, size);

  pen.strokeStyle = "#aab2bd";
  pen.lineWidth = size / 600;
  pen.beginPath();
  for (const edge of EDGES.flat()) {
    pen.moveTo(...place(edge(-0.5)));
    pen.lineTo(...place(edge(0.5)));
  }
  pen.stroke();

  // Far points are paler, and are drawn first.
  const shades = ["#9cc5e3", "#5a9fcf", "#1f78b4", "#0a4f86"];
  const side = Math.max(2, (size / 215) * Math.min(4, (9000 / points.length) ** 0.3));
  shades.forEach((shade, layer) => {
    pen.fillStyle = shade;
    for (let i = 0; i < points.length; i += 3) {
      const x = points[i], y = points[i + 1], z = points[i + 2];
      const depth = near[0] * x + near[1] * y + near[2] * z;
      if ((depth > -0.22) + (depth > 0) + (depth > 0.22) !== layer) continue;
      const left = (size - side) / 2 + scale * (right[0] * x + right[1] * y + right[2] * z);
      const top = (size - side) / 2 - scale * (up[0] * x + up[1] * y + up[2] * z);
      pen.fillRect(left, top, side, side);
    }
  });

  pen.font = `italic ${size / 32}px system-ui, sans-serif`;
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  pen.fillStyle = "#1d2530";
  ["x", "y", "z"].forEach((name, axis) => {
    // Beside the edge that lies farthest to the lower left, which is always clear of the points.
    const along = [right[axis], up[axis]];
    if (Math.hypot(...along) < 0.2) return;
    const outward = unit(along[0] > along[1] ? [along[1], -along[0]] : [-along[1], along[0]]);
    const reach = (edge) => dot(outward, [dot(right, edge(0)), dot(up, edge(0))]);
    const [left, top] = place(EDGES[axis].reduce((a, b) => (reach(b) > reach(a) ? b : a))(0));
    pen.fillText(name, left + (outward[0] * size) / 30, top - (outward[1] * size) / 30);
  });
}

function startViewer(viewer) {
  const canvas = viewer.querySelector("canvas");
  const bytes = atob(viewer.dataset.points);
  const word = (i) => bytes.charCodeAt(2 * i) + 256 * bytes.charCodeAt(2 * i + 1);
  const points = Float32Array.from({ length: bytes.length / 2 }, (_, i) => word(i) / 65535 - 0.5);
  let view = HOME;
  let frame = 0;
  let grip = null;

  function show(next) {
    cancelAnimationFrame(frame);
    view = next;
    frame = requestAnimationFrame(() => drawCloud(canvas, points, view));
  }

  function glide(target) {
    if (matchMedia("(prefers-reduced-motion: reduce)").matches) return show(target);
    cancelAnimationFrame(frame);
    const from = view.map((value) => (dot(view, target) < 0 ? -value : value));
    const began = performance.now();
    const step = () => {
      const time = Math.min((performance.now() - began) / 700, 1);
      const eased = time * time * (3 - 2 * time);
      view = unit(from.map((value, i) => value + (target[i] - value) * eased));
      drawCloud(canvas, points, view);
      if (time < 1) frame = requestAnimationFrame(step);
    };
    step();
  }

  const push = (right, down) => show(after(turn([1, 0, 0], down), after(turn([0, 1, 0], right), view)));

  // A finger scrolls the page up and down until the canvas has been tapped or dragged sideways.
  canvas.addEventListener("pointerdown", (event) => {
    grip = event;
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (grip?.pointerId !== event.pointerId) return;
    const pace = 3 / canvas.clientWidth;
    push(pace * (event.clientX - grip.clientX), pace * (event.clientY - grip.clientY));
    grip = event;
  });
  canvas.addEventListener("pointerup", () => canvas.focus({ preventScroll: true }));
  canvas.addEventListener("lostpointercapture", () => (grip = null));
  canvas.addEventListener("keydown", (event) => {
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (!way || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    push(...way.map((value) => value * (event.shiftKey ? 0.008 : 0.08)));
  });
  viewer.querySelector(".reset").addEventListener("click", () => glide(HOME));
  viewer.querySelector(".snap")?.addEventListener("click", () => {
    glide(edgeOn(view, viewer.dataset.normal.split(",").map(Number)));
  });

  viewer.classList.add("turning");
  viewer.querySelector(".live").hidden = false;
  new ResizeObserver(() => show(view)).observe(canvas);
  drawCloud(canvas, points, view);
}

function startFolds() {
  const button = document.getElementById("unfold");
  if (button) {
    button.parentElement.hidden = false;
    button.addEventListener("click", () => {
      const open = button.textContent === "Open all";
      document.querySelectorAll("#tests details").forEach((fold) => (fold.open = open));
      button.textContent = open ? "Close all" : "Open all";
    });
  }
  addEventListener("hashchange", () => {
    const target = document.getElementById(location.hash.slice(1));
    if (target?.matches("details")) target.open = true;
  });
  // Paper cannot be unfolded.
  let closed = [];
  addEventListener("beforeprint", () => {
    closed = [...document.querySelectorAll("details:not([open])")];
    closed.forEach((fold) => (fold.open = true));
  });
  addEventListener("afterprint", () => closed.forEach((fold) => (fold.open = false)));
}

document.querySelectorAll(".viewer").forEach(startViewer);
startFolds();
