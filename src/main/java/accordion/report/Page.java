package accordion.report;

import static accordion.report.Html.element;

import accordion.Estimate;
import accordion.core.AtomicFile;
import accordion.core.Figures;
import accordion.core.Version;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * Builds one self-contained HTML file, from top to bottom. Every string given to it is shown as
 * text; nothing takes markup.
 */
public final class Page {
  /** A headline figure, with a line under it for an interval or a comparison. */
  record Tile(String label, String value, String detail) {
    static Tile of(String label, Number value) {
      return new Tile(label, cell(value), "");
    }

    static Tile of(String label, Estimate e) {
      return new Tile(label, cell(e.estimate()), interval(cell(e.low()), cell(e.high())));
    }

    /** A relative change: 0.04 as "+4.0%". */
    static Tile change(String label, Estimate e) {
      return new Tile(
          label,
          Figures.change(e.estimate()),
          interval(Figures.change(e.low()), Figures.change(e.high())));
    }

    private static String interval(String low, String high) {
      return "95% interval " + low + " to " + high;
    }
  }

  enum Grade {
    GOOD,
    CAUTION,
    BAD
  }

  /** A finding and the evidence for it, which may be empty. */
  record Verdict(Grade grade, String finding, String evidence) {}

  private static final String MISSING = "–";
  private static final Pattern FIGURE =
      Pattern.compile("([-+]?\\d[\\d,./e+-]*[%x×]?( \\(.*\\)| to .*%)?|" + MISSING + ")?");

  private final String title;
  private final StringBuilder body = new StringBuilder();
  private boolean hasCharts;

  Page(String title, String lead) {
    this.title = title;
    body.append("<header>")
        .append(element("p", "brand", "Accordion"))
        .append(element("h1", title))
        .append(element("p", "lead", lead))
        .append("</header>\n");
  }

  /** The Content-Security-Policy of every page, for a server to send as a header too. */
  public static String contentSecurityPolicy() {
    return Assets.POLICY;
  }

  /** A sentence with today's date. */
  static String dated() {
    return "Made on " + LocalDate.now(ZoneOffset.UTC) + ".";
  }

  Page section(String heading) {
    return add(element("h2", heading));
  }

  Page text(String paragraph) {
    return add(element("p", paragraph));
  }

  Page note(String text) {
    return add(element("p", "note", text));
  }

  Page warning(String text) {
    return add("<p class=\"note warning\"><b>Warning.</b> " + Html.escape(text) + "</p>");
  }

  /** A command or other text in a fixed-width font. */
  Page code(String text) {
    return add(element("pre", text));
  }

  Page verdicts(List<Verdict> verdicts) {
    if (verdicts.isEmpty()) {
      return this;
    }
    add("<ul class=\"verdicts\">");
    for (Verdict verdict : verdicts) {
      String grade = verdict.grade().name().toLowerCase(Locale.ROOT);
      add("<li>" + element("span", "grade " + grade, grade));
      add("<div>" + element("b", verdict.finding()) + element("p", verdict.evidence()));
      add("</div></li>");
    }
    return add("</ul>");
  }

  /** What was decided about one thing: a word, the figures behind it, and the reasons. */
  Page decision(Grade grade, String word, String finding, String evidence, List<String> reasons) {
    add(
        "<ul class=\"verdicts decision\"><li>"
            + element("span", "grade " + grade.name().toLowerCase(Locale.ROOT), word));
    add("<div>" + element("b", finding) + element("p", evidence) + "<ul>");
    reasons.forEach(reason -> add(element("li", reason)));
    return add("</ul></div></li></ul>");
  }

  Page subsection(String heading) {
    return add(element("h3", "sub", heading));
  }

  Page tiles(Tile... tiles) {
    add("<dl class=\"tiles\">");
    for (Tile tile : tiles) {
      add("<div>" + element("dt", tile.label()) + element("dd", "value", tile.value()));
      add(element("dd", tile.detail()) + "</div>");
    }
    return add("</dl>");
  }

  /** Cells are written as by {@link Figures#of}; a column of figures is aligned to the right. */
  Page table(List<String> header, List<? extends List<?>> rows) {
    List<List<String>> cells =
        rows.stream().map(row -> row.stream().map(Page::cell).toList()).toList();
    if (cells.stream().anyMatch(row -> row.size() != header.size())) {
      throw new IllegalArgumentException("Every row needs one cell for each of " + header);
    }
    String[] styles = new String[header.size()];
    for (int c = 0; c < styles.length; c++) {
      int column = c;
      boolean figures = cells.stream().allMatch(row -> FIGURE.matcher(row.get(column)).matches());
      styles[c] = column > 0 && figures ? "figure" : "words";
    }
    add("<div class=\"table\" tabindex=\"0\"><table><thead>");
    row("th", header, styles, header);
    add("</thead><tbody>");
    cells.forEach(row -> row("td", row, styles, header));
    return add("</tbody></table></div>");
  }

  /** Charts given together stand side by side where there is room. */
  Page charts(Chart... charts) {
    add("<div class=\"charts\">");
    for (Chart chart : charts) {
      add(chart.html());
      hasCharts = true;
    }
    return add("</div>");
  }

  public String html() {
    return """
    <!DOCTYPE html>
    <html lang="en">
    <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="%s">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    %s
    <style>%s</style>
    </head>
    <body>
    <main>
    %s<footer>Made with Accordion %s.</footer>
    </main>
    %s</body>
    </html>
    """
        .formatted(
            Assets.POLICY,
            element("title", title),
            Assets.STYLE,
            body,
            Version.current(),
            hasCharts ? "<script>" + Assets.SCRIPT + "</script>\n" : "");
  }

  /** Writes the page whole or not at all. */
  public void write(Path file) {
    byte[] bytes = html().getBytes(StandardCharsets.UTF_8);
    AtomicFile.write(file, partial -> Files.write(partial, bytes));
  }

  private void row(String tag, List<String> cells, String[] styles, List<String> header) {
    body.append("<tr>");
    for (int c = 0; c < styles.length; c++) {
      // On a narrow screen each cell stands under its own label.
      body.append(
          "<%s data-label=\"%s\" class=\"%s\">%s</%1$s>"
              .formatted(tag, Html.escape(header.get(c)), styles[c], Html.escape(cells.get(c))));
    }
    add("</tr>");
  }

  private static String cell(Object value) {
    boolean missing =
        (value instanceof Number number && Double.isNaN(number.doubleValue()))
            || (value instanceof Estimate e && Double.isNaN(e.estimate()));
    return missing ? MISSING : Figures.of(value);
  }

  private Page add(String markup) {
    body.append(markup).append('\n');
    return this;
  }
}
