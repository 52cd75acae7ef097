package accordion.report;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.Objects;

/**
 * The style and script that every page carries, and the policy that lets nothing else run.
 *
 * <p>Charts are drawn in the browser, with D3. A picture drawn in Java has one size and one theme,
 * so its labels shrink to nothing on a phone. D3 is a quarter the size of ECharts, has bars and
 * error bars where uPlot needs plug-ins, and makes SVG that the style sheet can colour.
 */
final class Assets {
  private static final String D3 = "/META-INF/resources/webjars/d3/7.9.0/";

  static final String STYLE = read("report.css");
  static final String SCRIPT =
      "/* D3\n" + read(D3 + "LICENSE") + "*/\n" + read(D3 + "dist/d3.min.js") + read("charts.js");
  static final String POLICY =
      "default-src 'none'; base-uri 'none'; form-action 'none'; style-src %s; script-src %s"
          .formatted(hash(STYLE), hash(SCRIPT));

  private Assets() {}

  private static String read(String name) {
    try (InputStream in = Assets.class.getResourceAsStream(name)) {
      byte[] bytes = Objects.requireNonNull(in, name).readAllBytes();
      // Browsers hash the text after they have normalised its line ends.
      return new String(bytes, StandardCharsets.UTF_8).replace("\r\n", "\n");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String hash(String text) {
    try {
      byte[] digest =
          MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8));
      return "'sha256-" + Base64.getEncoder().encodeToString(digest) + "'";
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
