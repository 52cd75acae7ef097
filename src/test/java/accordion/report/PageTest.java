package accordion.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.InputException;
import accordion.core.Json;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PageTest {
  private static final Axis PLAIN = Axis.linear("");

  @Test
  void markupInAnyStringStaysText() {
    String html = Gallery.awkward().html();
    assertThat(html)
        .doesNotContain("<img", "<!--", "\"'>")
        .containsOnlyOnce("<script")
        .containsOnlyOnce("</script")
        .contains("<h1>&lt;/script&gt;&lt;!--&quot;'&gt;&lt;img src=x onerror=alert(1)&gt;&amp;");
    assertThat(between(html, "<script>", "</script>")).doesNotContain("alert(1)");
  }

  @Test
  void chartDataKeepsNamesAndHasNullForWhatIsNotFinite() throws IOException {
    double[] y = {1.5, Double.NaN, Double.NEGATIVE_INFINITY};
    String html = new Chart("", PLAIN, PLAIN).line(Gallery.MARKUP, new double[3], y).html();
    String json =
        between(html, "data-chart=\"", "\"")
            .replace("&quot;", "\"")
            .replace("&lt;", "<")
            .replace("&gt;", ">")
            .replace("&amp;", "&");
    JsonNode layer = Json.MAPPER.readTree(json).at("/layers/0");
    assertThat(layer.get("name").asText()).isEqualTo(Gallery.MARKUP);
    assertThat(layer.get("y")).hasToString("[1.5,null,null]");
  }

  @Test
  void policyAllowsOnlyThePagesOwnStyleAndScript() throws NoSuchAlgorithmException {
    String html = Gallery.ordinary().html();
    String policy = between(html, "\"Content-Security-Policy\" content=\"", "\"");
    assertThat(policy).startsWith("default-src 'none';").doesNotContain("unsafe", "http", "*");
    for (String tag : List.of("style", "script")) {
      byte[] text = between(html, "<" + tag + ">", "</" + tag + ">").getBytes(UTF_8);
      byte[] hash = MessageDigest.getInstance("SHA-256").digest(text);
      assertThat(policy).contains(tag + "-src 'sha256-" + Base64.getEncoder().encodeToString(hash));
    }
  }

  @Test
  void pageWithoutChartsHasNoScript() {
    assertThat(new Page("Title", "Lead").html()).doesNotContain("<script");
  }

  @Test
  void tableAlignsFiguresAndShowsADashForNaN() {
    List<List<?>> rows = List.of(List.of("a", 1234, "x"), List.of("b", Double.NaN, "7"));
    assertThat(new Page("", "").table(List.of("A", "B", "C"), rows).html())
        .contains("\"figure\">1,234<", "\"figure\">–<", "\"words\">7<");
  }

  @Test
  void seriesThatDoNotLineUpAreRefused() {
    var chart = new Chart("", PLAIN, PLAIN).area("a", new double[] {1}, new double[1]);
    assertThatThrownBy(() -> chart.line("b", new double[2], new double[3]))
        .hasMessageContaining("3 values for 2");
    assertThatThrownBy(() -> chart.area("c", new double[] {2}, new double[1]))
        .hasMessageContaining("same x");
    assertThatThrownBy(() -> chart.bars("d", 1)).hasMessageContaining("category axis");
  }

  @Test
  void writesOneFileOrNone(@TempDir Path folder) throws IOException {
    Page page = new Page("Café 日本", "");
    assertThatThrownBy(() -> page.write(folder.resolve("absent/report.html")))
        .isInstanceOf(InputException.class);
    page.write(folder.resolve("report.html"));
    assertThat(folder.toFile().list()).containsExactly("report.html");
    assertThat(Files.readString(folder.resolve("report.html"))).isEqualTo(page.html());
  }

  private static String between(String text, String open, String close) {
    int start = text.indexOf(open) + open.length();
    return text.substring(start, text.indexOf(close, start));
  }
}
