
// Draws what Chart.java describes, at the width that the page gives it.
// Names and labels are users' text: they go through text(), never through html().
(() => {
  "use strict";

  const COLOURS = 8;
  const LINE = 14; // Pixels per line of axis text.
  const EVENT_ROW = 14;
  const REFERENCES = ["diagonal", "level", "marker"];
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `12px ${getComputedStyle(document.body).fontFamily}`;
  const measure = (text) => ruler.measureText(text).width * 1.05;

  function shorten(text, room) {
    if (measure(text) <= room) return text;
    const letters = [...text].slice(0, 200);
    while (letters.length > 1 && measure(letters.join("") + "…") > room) letters.pop();
    return letters.join("") + "…";
  }

  function wrap(text, room) {
    const lines = [];
    for (const word of text.split(" ")) {
      if (lines.length && measure(`${lines.at(-1)} ${word}`) <= room) {
        lines.push(`${lines.pop()} ${word}`);
      } else {
        lines.push(word);
      }
    }
    return lines;
  }

  // Data

  const fits = (axis, v) => v != null && (axis.scale !== "LOG" || v > 0);

  /** Gives each layer its colour and rows, stacks the areas, and counts what cannot be placed. */
  function prepare(spec) {
    const coloured = spec.layers.filter((l) => l.mark !== "events" && !REFERENCES.includes(l.mark));
    const names = [...new Set(coloured.map((l) => l.name))];
    const stack = [];
    spec.hidden = 0;
    for (const layer of spec.layers) {
      const index = names.indexOf(layer.name);
      const neutral = spec.layers.find((l) => l.mark === "events") === layer ? "ink" : "soft";
      layer.colour = index < 0 ? neutral : `s${index % COLOURS}`;
      layer.rows = d3.range(Math.max(layer.x.length, layer.y?.length ?? 0)).map((i) => {
        const row = { layer, label: layer.labels?.[i] };
        for (const key of ["x", "y", "low", "high"]) row[key] = layer[key]?.[i];
        row.top = row.y;
        row.shown =
          (layer.mark === "level" || fits(spec.x, row.x)) && (!layer.y || fits(spec.y, row.y));
        if (!row.shown && row.x !== null && row.y !== null) spec.hidden++;
        if (row.shown && layer.mark === "area") {
          row.bottom = stack[i] ?? 0;
          row.top = stack[i] = row.bottom + row.y;
        }
        return row;
      });
      layer.shown = layer.rows.filter((row) => row.shown);
    }
    spec.rows = spec.layers.flatMap((layer) => layer.shown);
    spec.marks = (...marks) => spec.layers.filter((layer) => marks.includes(layer.mark));
    return spec;
  }

  function domains(spec) {
    let xs = spec.rows.map((row) => row.x).filter((v) => fits(spec.x, v));
    let ys = spec.rows.flatMap((r) => [r.top, r.low, r.high]).filter((v) => fits(spec.y, v));
    if (spec.x.includes_zero) xs.push(0);
    if (spec.y.includes_zero || spec.marks("bars", "area").length) ys.push(0);
    if (spec.marks("diagonal").length) xs = ys = xs.concat(ys);
    return [domain(spec.x, xs), domain(spec.y, ys)];
  }

  function domain(axis, values) {
    const [low = 1, high = 1] = d3.extent(values.filter((v) => fits(axis, v)));
    if (low < high) return [low, high];
    if (axis.scale === "LOG") return [low / 2, high * 2];
    const margin = axis.scale === "DATE" ? 864e5 : Math.abs(low) / 10;
    return margin ? [low - margin, high + margin] : [0, 1];
  }

  // Axes

  function write(axis, v, digits = 4) {
    if (axis.scale === "CATEGORY") return axis.categories[v] ?? "";
    if (axis.scale === "DATE") return d3.utcFormat("%Y-%m-%d %H:%M")(v).replace(" 00:00", "");
    if (axis.scale === "PERCENT") return d3.format(`,.${digits}~p`)(v);
    if (axis.scale === "CHANGE") return v ? d3.format(`+,.${digits}~p`)(v) : "0%";
    const size = Math.abs(v);
    if (size >= 1e15 || (size > 0 && size < 1e-4)) return d3.format(`.${digits - 1}~e`)(v);
    return d3.format(size >= 1000 && digits <= 4 ? ",.0f" : `,.${digits}~r`)(v);
  }

  function tickText(axis, v, largest) {
    if (axis.scale === "DATE") {
      if (d3.utcDay(v) < v) return d3.utcFormat(d3.utcMinute(v) < v ? "%X" : "%H:%M")(v);
      return d3.utcFormat(d3.utcYear(v) < v ? "%b %-d" : "%Y")(v);
    }
    const large = axis.scale === "LOG" ? v : largest;
    const plain = axis.scale === "LINEAR" || axis.scale === "LOG";
    return plain && large >= 1e4 && large < 1e12
      ? d3.format("~s")(v).replace("G", "B")
      : write(axis, v, 8);
  }

  function scaleOf(axis, extent, range) {
    const make = { LOG: d3.scaleLog, DATE: d3.scaleUtc }[axis.scale] ?? d3.scaleLinear;
    return make(extent, range);
  }

  function ticksOf(axis, scale, count) {
    let values = scale.ticks(count);
    const [low, high] = scale.domain();
    if (axis.scale === "LOG") {
      const decades = d3.range(Math.floor(Math.log10(low)), Math.log10(high) + 1);
      const round = (steps) =>
        decades.flatMap((e) => steps.map((m) => +`${m}e${e}`)).filter((v) => v >= low && v <= high);
      const fine = round([1, 2, 5]);
      const stride = Math.ceil(round([1]).length / (count + 2));
      if (fine.length < 3) values = d3.ticks(low, high, count);
      else values = fine.length <= count + 3 ? fine : round([1]).filter((_, i) => i % stride === 0);
    }
    const largest = Math.max(Math.abs(low), Math.abs(high));
    return values.map((v) => ({ at: scale(v), v, lines: [tickText(axis, v, largest)] }));
  }

  /** Names are wrapped where that is enough, and else slanted and thinned out. */
  function categoryTicks(axis, scale, step) {
    const ticks = axis.categories.map((name, i) => ({
      name,
      at: scale(i),
      lines: wrap(name, step - 6),
    }));
    const fit = (t) => t.lines.length <= 3 && t.lines.every((line) => measure(line) <= step - 4);
    if (ticks.every(fit)) return ticks;
    const widest = d3.max(ticks, (t) => measure(t.name));
    const slanted = widest > 24;
    const stride = Math.ceil((slanted ? LINE + 4 : widest + 8) / step);
    return ticks
      .filter((_, i) => i % stride === 0)
      .map((t) => ({ at: t.at, slanted, lines: [shorten(t.name, Math.min(110, t.at * 1.4))] }));
  }

  function layOut(spec, width) {
    const [xs, ys] = domains(spec);
    const square = spec.marks("diagonal").length > 0;
    const top = spec.y.label ? 30 : 12;
    const floor = top + Math.round(Math.max(190, Math.min(280, width * (square ? 0.7 : 0.5))));
    const y = scaleOf(spec.y, ys, [floor, top]);
    if (spec.y.scale === "LOG") y.domain([ys[0] / 1.15, ys[1] * 1.15]);
    else y.nice(5);
    const yTicks = ticksOf(spec.y, y, 5);
    const left = Math.ceil(d3.max(yTicks, (t) => measure(t.lines[0])) ?? 0) + 10;
    const right = width - 6;
    const frame = { width, top, floor, left, right, y, yTicks, step: 0 };
    if (spec.x.scale === "CATEGORY") {
      const count = spec.x.categories.length;
      frame.step = (right - left) / count;
      frame.x = d3.scaleLinear([-0.5, count - 0.5], [left, right]);
      frame.xTicks = categoryTicks(spec.x, frame.x, frame.step);
    } else {
      const inset = spec.marks("points", "scatter").length ? 12 : 0;
      const extent = square && spec.x.scale === spec.y.scale ? y.domain() : xs;
      frame.x = scaleOf(spec.x, extent, [left + inset, right - inset]);
      frame.xTicks = ticksOf(spec.x, frame.x, Math.max(3, Math.floor((right - left) / 95)));
    }
    frame.axis = floor + EVENT_ROW * spec.marks("events").length;
    const depth = (t) => (t.slanted ? measure(t.lines[0]) * 0.71 + 10 : t.lines.length * LINE);
    frame.height = frame.axis + (d3.max(frame.xTicks, depth) ?? 0) + (spec.x.label ? 34 : 14);
    return frame;
  }

  const path = (parent, style, d) => parent.append("path").attr("class", style).attr("d", d);
  const text = (parent, x, y, anchor, words) =>
    parent.append("text").attr("x", x).attr("y", y).attr("text-anchor", anchor).text(words);

  function drawAxes(svg, spec, f) {
    for (const tick of f.yTicks) {
      path(svg, tick.v === 0 ? "base" : "grid", `M${f.left},${tick.at}H${f.right}`);
      text(svg, f.left - 8, tick.at + 4, "end", tick.lines[0]);
    }
    for (const tick of f.xTicks) {
      if (!f.step) path(svg, "grid", `M${tick.at},${f.top}V${f.floor}`).lower();
      const y = f.axis + 18;
      tick.lines.forEach((line, i) => {
        const half = measure(line) / 2;
        if (tick.slanted) {
          const turn = `rotate(-45,${tick.at},${y - 4})`;
          text(svg, tick.at + 4, y, "end", line).attr("transform", turn);
        } else {
          text(svg, Math.min(tick.at, f.width - half), y + i * LINE, "middle", line);
        }
      });
    }
    text(svg, 0, 16, "start", shorten(spec.y.label, f.width - 10)).attr("class", "title");
    const label = shorten(spec.x.label, f.right - f.left - 10);
    text(svg, (f.left + f.right) / 2, f.height - 6, "middle", label).attr("class", "title");
  }

  // Marks

  /** Sets each row's pixels; in a category, bars and points stand beside each other. */
  function place(spec, f) {
    f.clamped = (v) => (fits(spec.y, v) ? f.y(v) : f.floor);
    for (const layer of spec.layers) {
      const group = f.step && ["bars", "points"].includes(layer.mark) ? spec.marks(layer.mark) : [];
      layer.room = Math.min(layer.mark === "bars" ? 56 : 22, (f.step * 0.76) / group.length);
      const shift = group.length ? (group.indexOf(layer) - (group.length - 1) / 2) * layer.room : 0;
      const eventRow = f.floor + EVENT_ROW * (spec.marks("events").indexOf(layer) + 0.65);
      for (const row of layer.shown) {
        row.px = f.x(row.x) + shift;
        row.py = layer.y ? f.y(row.top) : eventRow;
      }
    }
  }

  const bounded = (row) => row.shown && row.low != null && row.high != null;
  const each = (rows, segment) => rows.map(segment).join("");

  function dots(g, rows, style, radius) {
    const circles = g.selectAll().data(rows).join("circle").attr("class", style).attr("r", radius);
    circles.attr("cx", (row) => row.px).attr("cy", (row) => row.py);
  }

  function whiskers(g, layer, f, style) {
    const whisker = (r) =>
      `M${r.px - 3},${f.clamped(r.low)}h6m-3,0V${f.clamped(r.high)}m-3,0h6`;
    path(g, style, each(layer.rows.filter(bounded), whisker));
  }

  function curve(g, layer, f) {
    const band = d3.area((r) => r.px, (r) => f.clamped(r.low), (r) => f.clamped(r.high));
    path(g, "band", band.defined(bounded)(layer.rows));
    path(g, layer.mark, d3.line((r) => r.px, (r) => r.py).defined((r) => r.shown)(layer.rows));
    const alone = (r, i, rows) => r.shown && !rows[i - 1]?.shown && !rows[i + 1]?.shown;
    dots(g, layer.rows.filter(alone), "points", 3);
  }

  const MARKS = {
    area(g, layer, f) {
      const area = d3.area((r) => r.px, (r) => f.clamped(r.bottom), (r) => r.py);
      path(g, "area", area.defined((r) => r.shown)(layer.rows));
    },
    bars(g, layer, f) {
      const w = layer.room * 0.92;
      const bar = (r) => `M${r.px - w / 2},${f.clamped(0)}V${r.py}h${w}V${f.clamped(0)}z`;
      path(g, "bars", each(layer.shown, bar));
      whiskers(g, layer, f, "whisker ink");
    },
    scatter: (g, layer) => dots(g, layer.shown, "scatter", layer.shown.length > 500 ? 2 : 3),
    diagonal(g, layer, f) {
      const low = Math.max(f.x.domain()[0], f.y.domain()[0]);
      const high = Math.min(f.x.domain()[1], f.y.domain()[1]);
      const steps = d3.quantize(d3.interpolateNumber(low, high), 100);
      path(g, "reference", d3.line(f.x, f.y)(steps));
    },
    level: (g, l, f) => path(g, "reference", each(l.shown, (r) => `M${f.left},${r.py}H${f.right}`)),
    marker: (g, l, f) =>
      path(g, "reference marker", each(l.shown, (r) => `M${r.px},${f.top}V${f.floor}`)),
    dashed: curve,
    line: curve,
    points(g, layer, f) {
      whiskers(g, layer, f, "whisker");
      dots(g, layer.shown, "points", 4.5);
    },
    events: (g, layer) => path(g, "events", each(layer.shown, (r) => `M${r.px},${r.py - 5}v10`)),
  };

  const BLOCK = "M3,0h12v12h-12z";
  const DOT = "M5,6a4,4 0 1 0 8,0a4,4 0 1 0 -8,0";
  const SWATCHES = {
    area: ["area", BLOCK],
    bars: ["bars", BLOCK],
    scatter: ["points", DOT],
    points: ["points", DOT],
    line: ["line", "M1,6h16"],
    dashed: ["dashed", "M1,6h16"],
    diagonal: ["reference", "M3,12L15,0"],
    level: ["reference", "M0,6h18"],
    marker: ["reference marker", "M9,0v12"],
    events: ["events", "M4,1v10m4,0v-10m6,0v10"],
  };

  function drawLegend(root, spec) {
    const legend = root.append("div").attr("class", "legend");
    const entries = d3.group(spec.layers.filter((layer) => layer.name), (layer) => layer.name);
    if (entries.size < 2) return;
    for (const [name, layers] of entries) {
      const entry = legend.append("span");
      const swatch = entry.append("svg").attr("width", 18).attr("height", 12);
      for (const layer of layers) {
        path(swatch.attr("class", layer.colour), ...SWATCHES[layer.mark]);
      }
      entry.append("span").text(name);
    }
  }

  function describe(spec, row) {
    const value = (r) =>
      `${r.layer.name || spec.y.label}: ${write(spec.y, r.y)}` +
      (bounded(r) ? ` (${write(spec.y, r.low)} to ${write(spec.y, r.high)})` : "");
    const named = spec.x.label && !["DATE", "CATEGORY"].includes(spec.x.scale);
    const where = (named ? `${spec.x.label}: ` : "") + write(spec.x, row.x);
    if (row.y == null) return `${where}\n${row.layer.name}`;
    const beside = (layer) => layer.shown.find((r) => r.x === row.x && r.y != null) ?? [];
    const others = spec.layers.filter((layer) => layer.mark !== "scatter");
    const rows =
      row.layer.mark === "scatter"
        ? [row]
        : others.flatMap((layer) => (layer === row.layer ? row : beside(layer)));
    return [row.label ?? [], where, ...new Set(rows.map(value))].flat().join("\n");
  }

  function followPointer(root, svg, spec, f) {
    const rows = spec.rows.filter((row) => !REFERENCES.includes(row.layer.mark));
    const focus = svg.append("circle").attr("class", "focus ink");
    const tip = root.append("div").attr("class", "tip").property("hidden", true);
    svg.on("pointermove pointerdown", (event) => {
      const [x, y] = d3.pointer(event);
      const row = d3.least(rows, (r) => Math.hypot(r.px - x, (r.py - y) / 3));
      focus.attr("cx", row.px).attr("cy", row.py).attr("r", 6);
      const box = tip.property("hidden", false).text(describe(spec, row)).node();
      const left = Math.max(0, Math.min(f.width - box.offsetWidth, row.px - box.offsetWidth / 2));
      const above = d3.pointer(event, root.node())[1] - y + row.py - box.offsetHeight - 12;
      tip.style("left", `${left}px`).style("top", `${above}px`);
    });
    svg.on("pointerleave", (event) => {
      if (event.pointerType === "touch") return;
      focus.attr("r", 0);
      tip.property("hidden", true);
    });
  }

  function draw(element, spec, width) {
    const root = d3.select(element).text("");
    const remark = (words) => root.append("p").attr("class", "remark").text(words);
    if (spec.rows.some((row) => !REFERENCES.includes(row.layer.mark))) {
      drawLegend(root, spec);
      const f = layOut(spec, width);
      const svg = root.append("svg").attr("viewBox", [0, 0, width, f.height]).attr("role", "img");
      svg.attr("width", width).attr("height", f.height);
      svg.attr("aria-label", element.parentNode.querySelector("h3").textContent);
      drawAxes(svg, spec, f);
      place(spec, f);
      for (const [mark, paint] of Object.entries(MARKS)) {
        for (const layer of spec.marks(mark)) {
          paint(svg.append("g").attr("class", layer.colour), layer, f);
        }
      }
      followPointer(root, svg, spec, f);
    } else {
      remark("No data to show.");
    }
    if (spec.hidden) remark(`Not shown on the log scale: ${spec.hidden} at or below zero.`);
  }

  for (const element of document.querySelectorAll("[data-chart]")) {
    const spec = prepare(JSON.parse(element.dataset.chart));
    let drawn = 0;
    const redraw = () => {
      const width = element.clientWidth;
      if (width > 0 && width !== drawn) draw(element, spec, (drawn = width));
    };
    redraw();
    new ResizeObserver(() => requestAnimationFrame(redraw)).observe(element);
  }

  // A page that frames the report cannot measure it, so the report says how tall it is.
  if (parent !== window) {
    const tell = () => parent.postMessage({ reportHeight: document.body.offsetHeight }, "*");
    new ResizeObserver(tell).observe(document.body);
  }
})();
