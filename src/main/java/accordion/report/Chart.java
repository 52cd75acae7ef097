package accordion.report;

import accordion.Estimate;
import accordion.core.Json;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Layers of marks on two axes, drawn by {@code charts.js}. Layers of one name share a colour and an
 * entry in the legend. A value that is not finite leaves a gap.
 */
final class Chart {
  private final String title;
  private final Axis horizontal;
  private final ObjectNode spec = Json.MAPPER.createObjectNode();
  private final ArrayNode layers = spec.putArray("layers");
  private String caption = "";

  Chart(String title, Axis x, Axis y) {
    if (y.scale() == Axis.Scale.CATEGORY) {
      throw new IllegalArgumentException("Categories go on the horizontal axis.");
    }
    this.title = title;
    horizontal = x;
    spec.set("x", Json.MAPPER.valueToTree(x));
    spec.set("y", Json.MAPPER.valueToTree(y));
  }

  /** A sentence on how to read the chart. */
  Chart caption(String text) {
    caption = text;
    return this;
  }

  Chart line(String name, double[] x, double[] y) {
    layer("line", name, x, y);
    return this;
  }

  /** A line inside a band of its intervals. */
  Chart line(String name, double[] x, List<Estimate> y) {
    layer("line", name, x, y);
    return this;
  }

  Chart dashed(String name, double[] x, double[] y) {
    layer("dashed", name, x, y);
    return this;
  }

  /** An area on top of the areas added before it, all of which have the same {@code x}. */
  Chart area(String name, double[] x, double[] y) {
    ObjectNode added = layer("area", name, x, y);
    for (var other : layers) {
      if (other.get("mark").asText().equals("area") && !other.get("x").equals(added.get("x"))) {
        throw new IllegalArgumentException("Stacked areas need the same x: " + name);
      }
    }
    return this;
  }

  /** A row of ticks under the plot, one at each {@code x}. */
  Chart events(String name, double[] x) {
    layer("events", name, x);
    return this;
  }

  /** One bar in each category, beside those of the other series. */
  Chart bars(String name, double... y) {
    layer("bars", name, categories(), y);
    return this;
  }

  Chart bars(String name, List<Estimate> y) {
    layer("bars", name, categories(), y);
    return this;
  }

  Chart points(String name, double[] x, double[] y) {
    layer("points", name, x, y);
    return this;
  }

  /** Points with error bars. */
  Chart points(String name, double[] x, List<Estimate> y) {
    layer("points", name, x, y);
    return this;
  }

  /** One point with error bars in each category, beside those of the other series. */
  Chart points(String name, List<Estimate> y) {
    return points(name, categories(), y);
  }

  /** A cloud of small translucent points. */
  Chart scatter(String name, double[] x, double[] y) {
    layer("scatter", name, x, y);
    return this;
  }

  /** The same, with a label for each point that shows under the pointer. */
  Chart scatter(String name, double[] x, double[] y, List<String> labels) {
    checkLength(name, x.length, labels.size());
    labels.forEach(layer("scatter", name, x, y).putArray("labels")::add);
    return this;
  }

  /** The line y = x. Both axes then cover the same range. */
  Chart diagonal(String name) {
    layer("diagonal", name);
    return this;
  }

  /** A horizontal reference line. */
  Chart level(String name, double y) {
    column(layer("level", name), "y", y);
    return this;
  }

  /** A vertical reference line. */
  Chart marker(String name, double x) {
    layer("marker", name, x);
    return this;
  }

  /** The data travels in an attribute, so that the page's script holds nothing of the user's. */
  String html() {
    return "<figure><figcaption>"
        + Html.element("h3", title)
        + (caption.isEmpty() ? "" : Html.element("p", caption))
        + "</figcaption><div class=\"chart\" data-chart=\""
        + Html.escape(spec.toString())
        + "\"><noscript>This chart needs JavaScript.</noscript></div></figure>\n";
  }

  private double[] categories() {
    if (horizontal.scale() != Axis.Scale.CATEGORY) {
      throw new IllegalArgumentException("This mark needs a category axis: " + title);
    }
    return IntStream.range(0, horizontal.categories().size()).asDoubleStream().toArray();
  }

  private ObjectNode layer(String mark, String name, double... x) {
    ObjectNode layer = layers.addObject().put("mark", mark).put("name", name);
    column(layer, "x", x);
    return layer;
  }

  private ObjectNode layer(String mark, String name, double[] x, double[] y) {
    checkLength(name, x.length, y.length);
    ObjectNode layer = layer(mark, name, x);
    column(layer, "y", y);
    return layer;
  }

  private void layer(String mark, String name, double[] x, List<Estimate> y) {
    ObjectNode layer = layer(mark, name, x, part(y, Estimate::estimate));
    column(layer, "low", part(y, Estimate::low));
    column(layer, "high", part(y, Estimate::high));
  }

  private static double[] part(List<Estimate> estimates, ToDoubleFunction<Estimate> part) {
    return estimates.stream().mapToDouble(part).toArray();
  }

  private static void column(ObjectNode layer, String key, double... values) {
    ArrayNode column = layer.putArray(key);
    for (double value : values) {
      if (Double.isFinite(value)) {
        column.add(value);
      } else {
        column.addNull();
      }
    }
  }

  private static void checkLength(String name, int expected, int actual) {
    if (actual != expected) {
      throw new IllegalArgumentException(
          "The series %s has %d values for %d places.".formatted(name, actual, expected));
    }
  }
}
