"use strict";
// The page is complete without this script, which adds the switch, zoom and hover to the map.
// Names only ever travel through textContent.
(() => {
  const map = document.getElementById("map");
  if (!map) return;
  const canvas = map.querySelector(".canvas");
  const tip = document.getElementById("tip");
  const revealed = canvas.querySelector(".revealed");
  const { width, height } = canvas.viewBox.baseVal;
  const dots = new Map([...canvas.querySelectorAll("[data-dot]")].map((d) => [d.dataset.dot, d]));
  const MOST_ZOOM = 200;
  const MOST_REVEALED = 120;
  const view = { x: 0, y: 0, zoom: 1 };
  const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
  let grabbed = null;
  let pointed = null;
  let settling = 0;

  function redraw() {
    const [across, down] = [width / view.zoom, height / view.zoom];
    view.x = clamp(view.x, 0, width - across);
    view.y = clamp(view.y, 0, height - down);
    canvas.setAttribute("viewBox", `${view.x} ${view.y} ${across} ${down}`);
    canvas.style.setProperty("--k", 1 / view.zoom);
    canvas.classList.toggle("zoomed", view.zoom > 1);
    revealed.replaceChildren();
    clearTimeout(settling);
    if (view.zoom > 1) settling = setTimeout(revealNames, 120);
  }

  // Keeps the point at the shares (across, down) of the frame where it is.
  function zoomBy(factor, [across, down] = [0.5, 0.5]) {
    const zoom = clamp(view.zoom * factor, 1, MOST_ZOOM);
    view.x += across * width * (1 / view.zoom - 1 / zoom);
    view.y += down * height * (1 / view.zoom - 1 / zoom);
    view.zoom = zoom;
    redraw();
  }

  function shares(event) {
    const frame = canvas.getBoundingClientRect();
    return [(event.clientX - frame.x) / frame.width, (event.clientY - frame.y) / frame.height];
  }

  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

  // Names the nodes in sight that have gained room for a label.
  function revealNames() {
    const frame = canvas.getBoundingClientRect();
    const labels = [...canvas.querySelectorAll(".labels text")];
    const named = new Set(labels.map((label) => label.parentNode.getAttribute("transform")));
    const inSight = [...dots.values()]
      .map((dot) => [dot, dot.getBoundingClientRect()])
      .filter(([, box]) => meet(box, frame));
    if (inSight.length > 4 * MOST_REVEALED) return;
    const taken = [...labels.map((l) => l.getBoundingClientRect()), ...inSight.map(([, box]) => box)];
    for (const [dot, box] of inSight) {
      if (named.has(dot.getAttribute("transform"))) continue;
      const holder = document.createElementNS(canvas.namespaceURI, "g");
      const label = holder.appendChild(document.createElementNS(canvas.namespaceURI, "text"));
      holder.setAttribute("transform", dot.getAttribute("transform"));
      label.setAttribute("x", ((box.width / 2) * width) / frame.width + 4);
      label.textContent = dot.dataset.name;
      revealed.append(holder);
      const room = label.getBoundingClientRect();
      if (taken.some((other) => meet(room, other))) holder.remove();
      else if (taken.push(room) && revealed.childElementCount >= MOST_REVEALED) return;
    }
  }

  function describe(shape) {
    if (!shape.dataset.link) return [shape.dataset.name, shape.dataset.detail];
    const [tail, head, links, chance] = shape.dataset.link.split(" ");
    const joint = "oneWay" in shape.dataset ? " → " : " – ";
    const what = links === "1" ? "Up with probability" : `${links} links, up with mean probability`;
    const ends = [tail, head].map((end) => dots.get(end).dataset.name).join(joint);
    return [shape.dataset.id ? `${shape.dataset.id} (${ends})` : ends, `${what} ${chance}`];
  }

  // Looks a little to each side too, as a thin line is hard to hit.
  function shapeNear({ clientX, clientY }) {
    for (const [x, y] of [[0, 0], [2, 0], [-2, 0], [0, 2], [0, -2], [3, 3], [-3, 3], [3, -3], [-3, -3]]) {
      const shape = document.elementFromPoint(clientX + x, clientY + y)?.closest("[data-dot], [data-link]");
      if (shape) return shape;
    }
    return null;
  }

  function point(event) {
    pointed?.classList.remove("pointed");
    pointed = event && shapeNear(event);
    tip.hidden = !pointed;
    if (!pointed) return;
    pointed.classList.add("pointed");
    [tip.firstChild.textContent, tip.lastChild.textContent] = describe(pointed);
    tip.style.left = "0";
    tip.style.left = `${clamp(event.clientX + 14, 0, innerWidth - tip.offsetWidth - 20)}px`;
    tip.style.top = `${clamp(event.clientY + 14, 0, innerHeight - tip.offsetHeight)}px`;
  }

  const switches = [...map.querySelectorAll("[data-show]")];
  for (const button of switches) {
    button.addEventListener("click", () => {
      map.dataset.view = button.dataset.show;
      for (const other of switches) other.setAttribute("aria-pressed", other === button);
    });
  }
  for (const button of map.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => zoomBy(Number(button.dataset.zoom)));
  }
  canvas.addEventListener("dblclick", (event) => zoomBy(2, shares(event)));
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // A plain wheel scrolls the page.
    event.preventDefault();
    zoomBy(Math.exp(-clamp(event.deltaY, -40, 40) / 100), shares(event));
  }, { passive: false });
  canvas.addEventListener("pointerdown", (event) => {
    grabbed = shares(event);
    point(event);
  });
  addEventListener("pointerup", () => (grabbed = null));
  canvas.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && point(null));
  canvas.addEventListener("pointermove", (event) => {
    if (!grabbed || view.zoom === 1) return point(event);
    const now = shares(event);
    view.x -= ((now[0] - grabbed[0]) * width) / view.zoom;
    view.y -= ((now[1] - grabbed[1]) * height) / view.zoom;
    grabbed = now;
    point(null);
    redraw();
  });

  // Paper has no switch, so it gets both views.
  let shown = map.dataset.view;
  addEventListener("beforeprint", () => {
    if (!switches.length || document.querySelector(".printed")) return;
    const copy = map.cloneNode(true);
    copy.removeAttribute("id");
    copy.classList.add("printed");
    [shown, copy.dataset.view, map.dataset.view] = [map.dataset.view, "before", "after"];
    map.before(copy);
  });
  addEventListener("afterprint", () => {
    document.querySelector(".printed")?.remove();
    map.dataset.view = shown;
  });
})();
