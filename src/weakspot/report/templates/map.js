// The map: moving and zooming it, its labels, what is pointed at, and Before and After.
const map = document.getElementById("map");
const canvas = map?.querySelector(".canvas");
const panel = document.getElementById("selection");
const dots = [];
for (const dot of document.querySelectorAll("[data-dot]")) dots[dot.dataset.dot] = dot;
const lines = [...document.querySelectorAll("[data-link]")];
const known = JSON.parse(map?.dataset.network ?? "null");
const network = known && new Network(known, (node) => dots[node].dataset.name);

function placeOf(dot) {
  const { e, f } = dot.transform.baseVal[0].matrix;
  return { x: e, y: f };
}

// Returns the element that a dot or a line stands for. A square stands for its first node.
function elementOf(shape) {
  if (!network) return null;
  if (shape.dataset.element) return Number(shape.dataset.element);
  if (shape.dataset.link) return network.dots ? null : network.nodeCount + lines.indexOf(shape);
  return network.dots ? network.dots.indexOf(Number(shape.dataset.dot)) : Number(shape.dataset.dot);
}

// Returns the name of a dot or a line, and what holds for it in the view that is shown.
function describe(shape) {
  const isAfter = map.dataset.view === "after";
  const { link, name, detail } = shape.dataset;
  if (!link) {
    if (isAfter || shape.querySelector(".square")) return [name, detail];
    // What a dot's detail says before its first semicolon does not depend on the loss.
    return [name, shape.querySelector(".mark") ? "Not yet lost" : detail.split(";")[0]];
  }
  const [tail, head, links, chance] = link.split(" ");
  const element = elementOf(shape);
  const title = element === null ? `${dots[tail].dataset.name} – ${dots[head].dataset.name}` : network.name(element);
  if (isAfter && shape.matches(".lost")) return [title, shape.matches(".critical") ? "Lost" : "Lost with what is removed"];
  return [title, `${links === "1" ? "Up with probability" : `${links} links, up with mean probability`} ${chance}`];
}

const camera = map && (() => {
  const MOST_ZOOM = 200;
  const MOST_REVEALED = 120;
  const SMALLEST_LABEL = 0.8; // As a share of its size on a map that is drawn in full.
  const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
  const tip = document.getElementById("tip");
  const revealed = canvas.querySelector(".revealed");
  const labels = [...canvas.querySelectorAll(".labels text")];
  const { width, height } = canvas.viewBox.baseVal;
  const view = { x: width / 2, y: height / 2, zoom: 1 };
  let [grabbed, pointed, settling] = [null, null, 0];

  function moveTo(wanted) {
    Object.assign(view, wanted);
    view.zoom = clamp(view.zoom, 1, MOST_ZOOM);
    const [across, down] = [width / view.zoom, height / view.zoom];
    view.x = clamp(view.x, across / 4, width - across / 4);
    view.y = clamp(view.y, down / 4, height - down / 4);
    if (view.zoom === 1) Object.assign(view, { x: width / 2, y: height / 2 });
    canvas.setAttribute("viewBox", `${view.x - across / 2} ${view.y - down / 2} ${across} ${down}`);
    canvas.style.setProperty("--k", 1 / view.zoom);
    canvas.classList.toggle("zoomed", view.zoom > 1);
    revealed.replaceChildren();
    point(null);
    clearTimeout(settling);
    settling = setTimeout(arrangeLabels, 120);
  }

  // Keeps one point of the map where it is.
  function zoomBy(factor, { x, y } = view) {
    const zoom = clamp(view.zoom * factor, 1, MOST_ZOOM);
    moveTo({ x: x + ((view.x - x) * view.zoom) / zoom, y: y + ((view.y - y) * view.zoom) / zoom, zoom });
  }

  const under = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(canvas.getScreenCTM().inverse());
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 3 < b.bottom && b.top + 3 < a.bottom;

  // Keeps labels large enough to read. One that then lacks room moves beside its dot, or is hidden.
  function arrangeLabels() {
    const scale = canvas.getScreenCTM().a / view.zoom;
    const larger = Math.max(1, SMALLEST_LABEL / scale);
    canvas.style.setProperty("--m", larger);
    for (const label of labels) label.style.translate = "";
    const [frame, ...boxes] = [canvas, ...labels].map((shape) => shape.getBoundingClientRect());
    const origins = labels.map((label) => label.parentNode.getScreenCTM());
    const taken = [...canvas.querySelectorAll(".mark, .square")].map((mark) => mark.getBoundingClientRect());
    const isFree = (box) => (view.zoom > 1 || (box.left >= frame.left && box.right <= frame.right)) && !taken.some((other) => meet(box, other));
    boxes.forEach((box, place) => {
      const { e: x, f: y } = origins[place];
      const beside = SIDES.map(([across, down]) => new DOMRect(x + across * (box.width / 2 + 9) - box.width / 2, y + down * (box.height / 2 + 6) - box.height / 2, box.width, box.height));
      // A leader that grew with its label would carry it off to another mark.
      const spots = larger > 1.5 && labels[place].previousElementSibling ? beside : [box, ...beside];
      const room = larger === 1 || labels[place].matches(".inside") ? box : spots.find(isFree);
      labels[place].parentNode.classList.toggle("crowded", !room);
      labels[place].parentNode.classList.toggle("moved", room !== box);
      if (!room) return;
      labels[place].style.translate = `${(room.x - box.x) / scale / view.zoom}px ${(room.y - box.y) / scale / view.zoom}px`;
      taken.push(room);
    });
    if (view.zoom > 1) revealNames(frame, taken, scale * larger);
  }

  // Names the nodes in sight that have gained room for a label.
  function revealNames(frame, taken, scale) {
    revealed.replaceChildren();
    const named = new Set(labels.map((label) => label.parentNode.getAttribute("transform")));
    const inSight = dots.map((dot) => [dot, dot.getBoundingClientRect()]).filter(([, box]) => meet(box, frame));
    if (inSight.length > 4 * MOST_REVEALED) return;
    taken.push(...inSight.map(([, box]) => box));
    for (const [dot, box] of inSight) {
      if (named.has(dot.getAttribute("transform"))) continue;
      const holder = document.createElementNS(canvas.namespaceURI, "g");
      const label = holder.appendChild(document.createElementNS(canvas.namespaceURI, "text"));
      holder.setAttribute("transform", dot.getAttribute("transform"));
      label.setAttribute("x", box.width / 2 / scale + 4);
      label.textContent = dot.dataset.name;
      revealed.append(holder);
      const room = label.getBoundingClientRect();
      if (taken.some((other) => meet(room, other))) holder.remove();
      else if (taken.push(room) && revealed.childElementCount >= MOST_REVEALED) return;
    }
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

  function selectMiddle() {
    const distance = (dot) => Math.hypot(placeOf(dot).x - view.x, placeOf(dot).y - view.y);
    select(elementOf(dots.reduce((best, dot) => (distance(dot) < distance(best) ? dot : best))));
  }

  const pan = (across, down) => moveTo({ x: view.x + (across * width) / view.zoom, y: view.y + (down * height) / view.zoom, zoom: Math.max(view.zoom, 1.25) });
  const keys = {
    ArrowLeft: () => pan(-0.1, 0),
    ArrowRight: () => pan(0.1, 0),
    ArrowUp: () => pan(0, -0.1),
    ArrowDown: () => pan(0, 0.1),
    "+": () => zoomBy(1.6),
    "=": () => zoomBy(1.6),
    "-": () => zoomBy(0.625),
    0: () => zoomBy(0),
    Enter: selectMiddle,
    Escape: () => select(null),
  };
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });

  const switches = [...map.querySelectorAll("[data-show]")];
  for (const button of switches) {
    button.addEventListener("click", () => {
      map.dataset.view = button.dataset.show;
      for (const other of switches) other.setAttribute("aria-pressed", other === button);
      arrangeLabels();
    });
  }
  for (const button of map.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => zoomBy(Number(button.dataset.zoom)));
  }
  canvas.addEventListener("dblclick", (event) => zoomBy(2, under(event)));
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // A plain wheel scrolls the page.
    event.preventDefault();
    zoomBy(Math.exp(-clamp(event.deltaY, -40, 40) / 100), under(event));
  }, { passive: false });
  canvas.addEventListener("pointerdown", (event) => (grabbed = { event, at: under(event) }));
  canvas.addEventListener("pointerup", (event) => {
    const { clientX, clientY } = grabbed?.event ?? {};
    const shape = Math.hypot(event.clientX - clientX, event.clientY - clientY) < 6 && shapeNear(event);
    if (shape) select(elementOf(shape));
  });
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => (grabbed = null));
  canvas.addEventListener("pointermove", (event) => {
    // A finger never leaves, so its tooltip would stay. It selects instead.
    if (!grabbed || view.zoom === 1) return point(event.pointerType === "mouse" ? event : null);
    const now = under(event);
    moveTo({ x: view.x + grabbed.at.x - now.x, y: view.y + grabbed.at.y - now.y });
  });
  canvas.addEventListener("pointerleave", () => point(null));
  addEventListener("scroll", () => point(null));
  new ResizeObserver(arrangeLabels).observe(canvas);

  // Paper gets the whole map, and both views as it has no switch.
  addEventListener("beforeprint", () => {
    const [shown, seen] = [map.dataset.view, { ...view }];
    zoomBy(0);
    const copy = switches.length && !document.querySelector(".printed") ? map.cloneNode(true) : null;
    if (copy) {
      copy.removeAttribute("id");
      copy.classList.add("printed");
      [copy.dataset.view, map.dataset.view] = ["before", "after"];
      map.before(copy);
    }
    addEventListener("afterprint", () => {
      copy?.remove();
      map.dataset.view = shown;
      moveTo(seen);
    }, { once: true });
  });

  return {
    // Moves a place into sight, if the map is zoomed.
    follow({ x, y }) {
      if (Math.max(Math.abs(x - view.x) / width, Math.abs(y - view.y) / height) * view.zoom > 0.5) moveTo({ x, y });
    },
    frame({ x, y, width: across, height: down }) {
      moveTo({ x: x + across / 2, y: y + down / 2, zoom: Math.min(8, (0.8 * width) / across, (0.8 * height) / down) });
    },
  };
})();
