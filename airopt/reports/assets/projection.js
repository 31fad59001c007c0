// From degrees to the plane: Miller's projection, cut where the network has its widest gap.

const RADIANS = Math.PI / 180;
const miller = (latitude) => (-1.25 * Math.log(Math.tan((45 + 0.4 * latitude) * RADIANS))) / RADIANS;
const pathOf = (points) => `M${points.map(([x, y]) => `${+x.toFixed(4)} ${+y.toFixed(4)}`).join("L")}`;
const nearest = (longitude, to) => longitude + 360 * Math.round((to - longitude) / 360);

class Globe {
  constructor(nodes) {
    const longitudes = nodes.map((node) => node.x).sort((a, b) => a - b);
    const gaps = longitudes.map((x, index) => (longitudes[index + 1] ?? longitudes[0] + 360) - x);
    const widest = gaps.indexOf(largest(gaps));
    this.centre = nearest(longitudes[widest] + gaps[widest] / 2 + 180, 0);
    // Narrowing the map makes shapes true at the network's own latitude.
    const latitudes = nodes.map((node) => node.y);
    const middle = clamp((smallest(latitudes) + largest(latitudes)) / 2, -70, 70) * RADIANS;
    this.aspect = Math.cos(middle) / Math.cos(0.8 * middle);
    this.leastSpan = 3;
  }

  point({ x, y }) {
    return [nearest(x, this.centre), miller(y)];
  }

  // The great circle. One that leaves the map by one side comes in again by the other.
  lines(one, other) {
    const points = [this.point(one)];
    for (const [x, y] of greatCircle(one, other)) points.push([nearest(x, points.at(-1)[0]), miller(y)]);
    const shift = Math.round((this.point(other)[0] - points.at(-1)[0]) / 360) * 360;
    return shift ? [points, points.map(([x, y]) => [x + shift, y])] : [points];
  }

  // Around the links goes one whole world, and no more.
  scene(links) {
    const { land, borders } = worldPaths();
    const copy = (shift) =>
      svg(
        "g",
        { transform: `translate(${shift})` },
        svg("path", { class: "land", d: land }),
        svg("path", { class: "borders", d: borders }),
      );
    const cover = (x) => svg("rect", { class: "beyond", x, y: -1e3, width: 1e3, height: 2e3 });
    return [...[-360, 0, 360].map(copy), links, ...[this.centre - 1180, this.centre + 180].map(cover)];
  }
}

class Plane {
  aspect = 1;
  leastSpan = 1e-3;

  point({ x, y }) {
    return [100 * x, -100 * y];
  }

  lines(one, other) {
    return [[this.point(one), this.point(other)]];
  }

  scene(links) {
    return [links];
  }
}

// Points after the first, about every two degrees.
function greatCircle(one, other) {
  const [a, b] = [one, other].map(({ x, y }) => [
    Math.cos(y * RADIANS) * Math.cos(x * RADIANS),
    Math.cos(y * RADIANS) * Math.sin(x * RADIANS),
    Math.sin(y * RADIANS),
  ]);
  const angle = Math.acos(clamp(a[0] * b[0] + a[1] * b[1] + a[2] * b[2], -1, 1));
  // The same spot and its antipode have no single great circle.
  const steps = Math.sin(angle) < 1e-6 ? 1 : Math.ceil(angle / RADIANS / 2);
  const between = Array.from({ length: steps - 1 }, (_, step) => {
    const turned = (angle * (step + 1)) / steps;
    const [x, y, z] = a.map((_, i) => Math.sin(angle - turned) * a[i] + Math.sin(turned) * b[i]);
    return [Math.atan2(y, x) / RADIANS, Math.atan2(z, Math.hypot(x, y)) / RADIANS];
  });
  return [...between, [other.x, other.y]];
}

let world = null;

function worldPaths() {
  if (world) return world;
  const { per_degree: unit, land, borders } = JSON.parse(document.getElementById("land").textContent);
  const line = (steps) => {
    const points = [];
    for (let index = 0, x = 0, y = 0; index < steps.length; index += 2) {
      points.push([(x += steps[index]) / unit, miller((y += steps[index + 1]) / unit)]);
    }
    return pathOf(points);
  };
  return (world = { land: `${land.map(line).join("z")}z`, borders: borders.map(line).join("") });
}
