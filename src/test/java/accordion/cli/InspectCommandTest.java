package accordion.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.TimeZone;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InspectCommandTest {
  @TempDir Path folder;

  private Path log() throws IOException {
    return Files.writeString(
        folder.resolve("log.csv"),
        """
        when;who;<b>what</b>;stars
        13/03/2024 10:00;u1;a;4,5
        13/03/2024 10:20;u1;b;3
        13/03/2024 10:21;;b;3
        14/03/2024 00:30;u2;a;5
        """);
  }

  private Cli inspect(Object... more) throws IOException {
    Stream<Object> flags =
        Stream.of(
            "inspect",
            log(),
            "--time",
            "when",
            "--user",
            "who",
            "--item",
            "<b>what</b>",
            "--reward",
            "stars",
            "--positive",
            ">=4");
    return Cli.run(Stream.concat(flags, Stream.of(more)).toArray());
  }

  @Test
  void jsonHasTheCountsAndWarningsGoElsewhere() throws IOException {
    Cli run = inspect("--json", "--visit-gap", "0.25h");
    JsonNode json = run.json();
    assertThat(
            Stream.of("rows", "users", "items", "visits", "positives", "skipped_rows")
                .map(key -> json.get(key).asInt()))
        .containsExactly(3, 2, 2, 3, 2, 1);
    assertThat(json.get("start").asText()).isEqualTo("2024-03-13T10:00:00Z");
    assertThat(json.get("end").asText()).isEqualTo("2024-03-14T00:30:00Z");
    assertThat(json.at("/reading/columns/user").asText()).isEqualTo("who");
    assertThat(run.err()).contains("no user", "line 4");
  }

  @Test
  void theMachinesLocaleAndZoneDoNotMatter() throws IOException {
    String expected = inspect().succeeds().out();
    Locale locale = Locale.getDefault();
    TimeZone zone = TimeZone.getDefault();
    try {
      Locale.setDefault(Locale.forLanguageTag("tr-TR"));
      TimeZone.setDefault(TimeZone.getTimeZone("Pacific/Chatham"));
      assertThat(inspect().out()).isEqualTo(expected).contains("positive if >=4");
    } finally {
      Locale.setDefault(locale);
      TimeZone.setDefault(zone);
    }
  }

  @Test
  void aPeriodIsInTheLogsZone() throws IOException {
    JsonNode json = inspect("--json", "--time-zone", "Asia/Tokyo", "--until", "2024-03-14").json();
    assertThat(json.get("end").asText()).isEqualTo("2024-03-13T01:20:00Z");
  }

  @Test
  void theReportEscapesNamesAndSparesTheLog() throws IOException {
    Path page = folder.resolve("log.html");
    inspect("--report", page).succeeds();
    assertThat(Files.readString(page))
        .contains("Visits per day", "&lt;b&gt;what")
        .doesNotContain("<b>what");
    inspect("--report", log()).isRefused("overwrite");
  }

  @ParameterizedTest
  @CsvSource({
    "--visit,session",
    "--visit-gap,30",
    "--visit-gap,0m",
    "--time-unit,weeks",
    "--time-zone,Mars",
    "--time-format,bb",
    "--encoding,x",
    "--until,soon",
    "--from,01/02/2024",
    "--min-visits,-1",
    "--format,x",
    "--transform,missing.json"
  })
  void aBadFlagIsNamed(String flag, String value) throws IOException {
    inspect(flag, value).isRefused(flag);
  }

  @Test
  void aMissingFileOrColumnIsNamed() throws IOException {
    Cli.run("inspect", folder.resolve("absent.csv")).isRefused("absent.csv");
    Cli.run("inspect", log()).isRefused("--time", "'when'");
  }
}
