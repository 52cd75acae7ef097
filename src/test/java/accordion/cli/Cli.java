package accordion.cli;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.core.Json;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Arrays;

/** One run of the command line, inside the test's process. */
public record Cli(int exit, String out, String err) {
  public static Cli run(Object... args) {
    var out = new StringWriter();
    var err = new StringWriter();
    String[] words = Arrays.stream(args).map(String::valueOf).toArray(String[]::new);
    int exit = Main.run(new PrintWriter(out), new PrintWriter(err), words);
    return new Cli(exit, out.toString(), err.toString());
  }

  public Cli succeeds() {
    assertThat(exit).as(err).isZero();
    return this;
  }

  /** The JSON that a successful run printed. */
  public JsonNode json() {
    try {
      return Json.MAPPER.readTree(succeeds().out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Checks for exit 2 and a message with these words, and no stack trace. */
  public void isRefused(String... words) {
    assertThat(exit).as(err).isEqualTo(2);
    assertThat(out).isEmpty();
    assertThat(err).contains(words).doesNotContain("\tat ");
  }
}
