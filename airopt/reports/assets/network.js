// Nodes and links, on a map or on a plane, with zooming and dragging.

const CLUSTER_COLOURS = 6;
const MAP_MARGIN = 44;
const ROLE_ORDER = { hub: 0, candidate: 1, node: 2 };
const clusterClass = (cluster) => (cluster === null ? "" : `cluster-${cluster % CLUSTER_COLOURS}`);

class Network {
  constructor(card, data) {
    this.nodes = data.nodes.map(([id, x, y, role, weight, details, cluster, name, flag]) => (
      { id, x, y, role, weight, details, cluster, name: name || id, flag, links: [], lean: 0 }
    ));
    this.space = data.geographic ? new Globe(this.nodes) : new Plane();
    this.extent = this.nodes.map((node) => (node.at = this.space.point(node)));
    this.ground = svg("g", {}, ...this.space.scene(this.linkLayer(data.links)));
    this.names = svg("g");
    const attributes = { class: data.geographic ? "network map" : "network", tabindex: 0, role: "img" };
    this.surface = labelled(svg("svg", attributes, this.ground, this.nodeLayer(), this.names), data.title);
    fill(card.querySelector(".chart"), [this.surface]);
    if (data.geographic) card.querySelector(".chart").append(html("span", "credit", "Map: Natural Earth"));
    setLegend(card, this.legend(data.links));
    addZoom(card, this.surface, (...how) => this.zoom(...how), () => this.fit());
    this.allowDragging();
    onWidthChange(card, () => this.fit());
    this.fit();
  }

  legend(links) {
    const roles = { hub: "Hub", candidate: "Other candidate", node: "Airport or node" };
    if (!this.nodes.some((node) => node.role === "hub")) roles.candidate = "Candidate";
    const entries = Object.entries(roles).filter(([role]) => this.nodes.some((n) => n.role === role));
    if (links.some((link) => !link[4])) entries.push(["spoke", "Spoke"]);
    if (links.some((link) => link[4])) entries.push(["trunk", "Between hubs"]);
    const flags = Object.entries(MARKS).filter(([flag]) => this.nodes.some((node) => node.flag === flag));
    return [...entries.map(([role, text]) => [`as-${role}`, text]), ...flags];
  }

  linkLayer(links) {
    const heaviest = largest(links.map((link) => link[2])) || 1;
    const widest = links.length > 150 ? 3.5 : 6;
    const layer = svg("g");
    for (const [one, other, weight, details, trunk, cluster] of links) {
      const ends = [this.nodes[one], this.nodes[other]];
      const lines = this.space.lines(...ends);
      const shown = ([x]) => lines.length === 1 || Math.abs(x - this.space.centre) <= 180;
      this.extent.push(...lines.flat().filter(shown));
      const leftward = Math.sign(lines[0][0][0] - lines[0][1][0]);
      ends[0].lean += leftward;
      ends[1].lean -= leftward;
      const d = lines.map(pathOf).join("");
      const line = svg("path", {
        class: `link ${trunk ? "trunk" : clusterClass(cluster)}`,
        "stroke-width": 0.6 + widest * (weight / heaviest) ** 0.7,
        d,
      });
      const title = ends.map(({ name }) => `\u2068${name}\u2069`).join(" – ");
      layer.append(withTip(svg("path", { class: "reach", d }), () => [title, Object.entries(details)]), line);
      for (const end of ends) end.links.push(line);
    }
    return layer;
  }

  nodeLayer() {
    const heaviest = largest(this.nodes.map((node) => node.weight)) || 1;
    const crowding = this.nodes.length > 150 ? 0.65 : 1;
    this.ranked = [...this.nodes].sort(
      (a, b) => ROLE_ORDER[a.role] - ROLE_ORDER[b.role] || b.weight - a.weight,
    );
    for (const node of this.ranked) {
      const r = { hub: 7, candidate: 6.5 }[node.role] ?? crowding * (3.5 + 3.5 * Math.sqrt(node.weight / heaviest));
      const d = {
        hub: `M${-r} ${-r}H${r}V${r}H${-r}z`,
        candidate: `M0 ${-r}L${r} 0L0 ${r}L${-r} 0z`,
        node: `M${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`,
      }[node.role];
      node.radius = r;
      node.mark = svg("path", { class: `node ${node.role} ${clusterClass(node.cluster)} ${node.flag}`, d, "data-name": node.id });
      withTip(node.mark, () => [node.name, [...(node.name === node.id ? [] : [["Id", node.id]]), ...Object.entries(node.details)]]);
      node.mark.addEventListener("pointerenter", () => this.trace(node, true));
      node.mark.addEventListener("pointerleave", () => this.trace(node, false));
    }
    return svg("g", {}, ...this.ranked.map((node) => node.mark).reverse());
  }

  trace(node, on) {
    this.ground.classList.toggle("tracing", on);
    for (const line of node.links) line.classList.toggle("traced", on);
  }

  fit() {
    const { width, height } = this.surface.getBoundingClientRect();
    const [xs, ys] = [0, 1].map((axis) => this.extent.map((point) => point[axis]));
    const span = (values) => Math.max(largest(values) - smallest(values), this.space.leastSpan);
    const across = (width - 2 * MAP_MARGIN) / span(xs) / this.space.aspect;
    this.fitted = Math.max(Math.min(across, (height - 2 * MAP_MARGIN) / span(ys)), 0.1);
    this.centre = [xs, ys].map((values) => (smallest(values) + largest(values)) / 2);
    Object.assign(this, { width, height, scale: this.fitted });
    this.draw();
  }

  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const [right, down] = [x - this.width / 2, y - this.height / 2];
    this.move(right, down);
    this.scale = clamp(this.scale * factor, this.fitted / 2, this.fitted * 256);
    this.move(-right, -down);
    this.draw();
  }

  move(right, down) {
    this.centre[0] += right / this.scale / this.space.aspect;
    this.centre[1] += down / this.scale;
  }

  allowDragging() {
    let last = null;
    this.surface.addEventListener("pointerdown", (event) => (last = event));
    this.surface.addEventListener("pointerleave", () => (last = null));
    this.surface.addEventListener("pointermove", (event) => {
      if (!last || !event.buttons) return;
      this.move(last.clientX - event.clientX, last.clientY - event.clientY);
      last = event;
      this.draw();
    });
    this.surface.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [-60, 0], ArrowRight: [60, 0], ArrowUp: [0, -60], ArrowDown: [0, 60] }[event.key];
      if (!step) return;
      event.preventDefault();
      this.move(...step);
      this.draw();
    });
  }

  draw() {
    const [across, down] = [this.scale * this.space.aspect, this.scale];
    const [left, top] = [this.width / 2 - this.centre[0] * across, this.height / 2 - this.centre[1] * down];
    this.ground.setAttribute("transform", `matrix(${across} 0 0 ${down} ${left} ${top})`);
    for (const node of this.nodes) {
      node.pixel = [left + node.at[0] * across, top + node.at[1] * down];
      node.mark.setAttribute("transform", `translate(${node.pixel})`);
    }
    this.drawNames();
  }

  // Each name takes the first free side of its node, the important nodes first. Zooming frees more.
  drawNames() {
    const inside = ([x, y]) => x > 0 && y > 0 && x < this.width && y < this.height;
    const seen = this.ranked.filter((node) => inside(node.pixel));
    const marks = seen.map(({ pixel, radius }) => [...pixel, radius, radius]);
    const names = [];
    const clear = (boxes, [x, y, w, h]) =>
      boxes.every((box) => Math.abs(box[0] - x) >= box[2] + w || Math.abs(box[1] - y) >= box[3] + h);
    const elements = seen.slice(0, 200).flatMap(({ name, role, radius, lean, pixel: [x, y] }) => {
      const text = shortened(name, 150);
      const half = (textWidth(text) * (role === "hub" ? 1.3 : 1)) / 2;
      // The side away from most of its links comes first.
      const [aside, above] = [(radius + half + 4) * (lean < 0 ? -1 : 1), radius + 9];
      const free = [[x + aside, y], [x - aside, y], [x, y - above], [x, y + above]]
        .map((spot) => [...spot, half, 6])
        .filter((box) => inside([box[0] - half, box[1]]) && inside([box[0] + half, box[1]]) && clear(names, box));
      const box = free.find((each) => clear(marks, each)) ?? (role === "node" ? null : free[0]);
      if (!box) return [];
      names.push(box);
      return [svg("text", { class: `name ${role}`, x: box[0], y: box[1] + 4 }, text)];
    });
    fill(this.names, elements);
  }
}
