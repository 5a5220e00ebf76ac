// Shows the selected element on the map, and in the panel what its loss cuts off.
if (network) {
  const MOST_UNFOLDED = 12;
  const MOST_CHOICES = 12;
  const overlay = canvas.querySelector(".chosen");
  const isNode = (element) => element < network.nodeCount;
  const nodeAt = (node) => placeOf(dots[network.dots?.[node] ?? node]);
  const spot = ({ x, y }) => `M${x} ${y}h0.001`;
  let chosen = null;

  function trace(element) {
    if (isNode(element)) return spot(nodeAt(element));
    if (network.kind(element) === "group") return network.beside(element).map(trace).join("");
    if (!network.dots) return lines[element - network.nodeCount].getAttribute("d");
    return `M${network.beside(element).map(nodeAt).map(({ x, y }) => `${x} ${y}`).join(" ")}`;
  }

  // Returns the point at a share of a link's length.
  function along(link, share) {
    if (network.dots) return nodeAt(share < 0.5 ? network.tails[link] : network.heads[link]);
    return lines[link].getPointAtLength(share * lines[link].getTotalLength());
  }

  function middleOf(element) {
    if (network.kind(element) === "group") return middleOf(network.beside(element)[0] ?? 0);
    return isNode(element) ? nodeAt(element) : along(element - network.nodeCount, 0.5);
  }

  function draw(element, { lost, valves, cutOff }) {
    const valveAt = ({ link, node }) => along(link, node < 0 ? 0.5 : node === network.tails[link] ? 0.2 : 0.8);
    const paths = { closed: lost.map(trace), "cut-off": cutOff.map(trace), valves: valves.map(valveAt).map(spot), halo: [trace(element)] };
    for (const [name, parts] of Object.entries(paths)) overlay.querySelector(`.${name}`).setAttribute("d", parts.join(""));
    const [ring, middle] = [overlay.querySelector(".ring"), middleOf(element)];
    ring.setAttribute("r", 17);
    ring.parentNode.setAttribute("transform", `translate(${middle.x} ${middle.y})`);
    camera.follow(middle);
  }

  const choice = (element) => make("button", { onclick: () => (select(element), panel.querySelector("h3").focus()) }, unbroken(network.name(element)));

  // Returns a sentence with its key to the map, and all the names that it is about.
  function listed(key, sentence, names) {
    const lead = make("strong", {}, sentence);
    lead.dataset.key = key;
    const text = unbroken(names.join(", "));
    if (key === "valves" || names.length <= MOST_UNFOLDED) return [make("p", {}, lead, " ", text)];
    return [make("p", {}, lead), make("details", {}, make("summary", {}, "Their names"), text)];
  }

  function withDemand(nodes) {
    const count = counted(nodes.length, "node");
    if (!network.demands) return count;
    const demand = nodes.reduce((sum, node) => sum + network.demands[node], 0);
    return `${count} with ${demand.toLocaleString("en", demand < 1000 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 0 })} ${network.unit}`;
  }

  function consequences({ lost, isSegment, valves, cutOff }) {
    const names = (nodes) => nodes.map((node) => network.names[node]);
    const parts = [make("p", { className: "faint" }, "If it alone is lost and all else is up (exact):")];
    if (isSegment) {
      const [closing, inside] = [[...new Set(valves.map(({ name }) => name))], lost.filter(isNode)];
      parts.push(...listed("valves", `${counted(closing.length, "valve")} to close${closing.length ? ":" : "."}`, closing));
      parts.push(...listed("closed", `Inside are ${counted(lost.length - inside.length, "link")} and ${withDemand(inside)}.`, names(inside)));
    }
    const from = network.supplies.length ? "the supplies" : "the largest piece";
    if (!cutOff.length) return [...parts, make("p", {}, `No other node is cut off from ${from}.`)];
    return [...parts, ...listed("cut-off", `Cut off from ${from}: ${withDemand(cutOff)}.`, names(cutOff))];
  }

  function explain(element, loss) {
    const shape = network.dots ? null : isNode(element) ? dots[element] : lines[element - network.nodeCount];
    const figures = map.dataset.view === "after" && tables.find((table) => table.elements.includes(element))?.figuresOf(element);
    const facts = [figures, shape && !(figures && map.matches(".ranked") && isNode(element)) && describe(shape)[1]];
    const beside = network.beside(element);
    panel.replaceChildren(
      make("h3", { tabIndex: -1 }, unbroken(`${network.kind(element)} ${network.name(element)}`)),
      make("p", { className: "choices" }, make("button", { onclick: () => camera.frame(overlay.getBBox()) }, "Zoom to it"), make("button", { onclick: () => (select(null), canvas.focus()) }, "Clear")),
      ...facts.filter(Boolean).map((fact) => make("p", {}, fact)),
      ...consequences(loss),
      make("p", { className: "choices" }, { node: "Its links: ", link: "Its ends: ", group: "Its members: " }[network.kind(element)], ...beside.map(choice)),
    );
  }

  onSelected((element) => {
    chosen = element;
    overlay.style.display = element === null ? "none" : "";
    if (element === null) return panel.replaceChildren();
    const loss = network.lossOf(element);
    draw(element, loss);
    explain(element, loss);
  });
  map.querySelector(".switch")?.addEventListener("click", () => select(chosen));

  const [find, found] = ["find", "found"].map((id) => document.getElementById(id));
  find?.addEventListener("input", () => {
    const text = find.value.trim().toLowerCase();
    const all = text ? network.find(text) : [];
    const rest = all.length > MOST_CHOICES ? `and ${(all.length - MOST_CHOICES).toLocaleString("en")} more` : "";
    found.replaceChildren(...all.slice(0, MOST_CHOICES).map(choice), text && !all.length ? "Nothing has that name." : rest);
    found.normalize();
  });
  find?.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    found.querySelector("button")?.click();
  });
}
