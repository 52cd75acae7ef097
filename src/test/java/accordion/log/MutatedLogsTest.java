package accordion.log;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import accordion.InputException;
import accordion.log.visits.Rows;
import accordion.log.write.RowWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Whatever is done to a log, reading it succeeds or throws an {@link InputException}. */
class MutatedLogsTest extends LogFiles {
  private static final String CSV =
      "time,user,visit,position,item,reward,propensity\n"
          + "2024-03-13T10:00:00Z,u,1,1,a,1,0.5\n"
          + "13/03/2024 11:00,v,2,1,\"b\",no,\"0,25\"\n"
          + "1710342245.5,v,2,2,a,0,1e-3\n";
  private static final String SLATES =
      "time;user;shown;clicked;propensity\n"
          + "1710342245;u;['a', 'b'];['b'];[0.5, 0.5]\n"
          + "1710342345;v;a|b;0|1;0,5\n";
  private static final String JSON =
      "{\"time\": 1710342245, \"user\": {\"id\": 1}, \"item\": [\"a\", 2], \"reward\": [0, 1]}\n"
          + "{\"time\": \"Mar 13, 2024\", \"user_id\": \"v\", \"item\": \"a\", \"reward\": null}\n";
  private static final byte[] TELLING = "\"',;:|\t\n\r[]{}-+.eE09 \\/%=\0".getBytes(US_ASCII);

  private byte[] sample(String kind) throws IOException {
    return switch (kind) {
      case "csv" -> CSV.getBytes(UTF_8);
      case "utf-16" -> ("\ufeff" + CSV).getBytes(UTF_16LE);
      case "slates" -> SLATES.getBytes(UTF_8);
      case "json" -> JSON.getBytes(UTF_8);
      case "gzip" -> gzip(CSV);
      case "zip" -> zip(Map.of("log.csv", CSV));
      default -> binary(folder.resolve("sample." + kind));
    };
  }

  private static byte[] binary(Path file) throws IOException {
    try (RowWriter writer = RowWriter.open(file, user -> "u" + user, List.of("a"), List.of())) {
      Rows rows = new Rows();
      rows.reserve(20);
      rows.size = 20;
      Arrays.setAll(rows.user, row -> row % 3);
      writer.write(rows);
      writer.commit();
    }
    return Files.readAllBytes(file);
  }

  private static byte[] mutate(byte[] original, SplittableRandom random) {
    byte[] bytes = original.clone();
    for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
      int at = random.nextInt(bytes.length);
      switch (random.nextInt(7)) {
        case 0 -> bytes = Arrays.copyOf(bytes, at + 1);
        case 1 ->
            System.arraycopy(
                original,
                random.nextInt(original.length - 8),
                bytes,
                at,
                Math.min(8, bytes.length - at));
        case 2, 3 -> bytes[at] = (byte) random.nextInt();
        default -> bytes[at] = TELLING[random.nextInt(TELLING.length)];
      }
    }
    return bytes;
  }

  private void mutateAndRead(String kind, int trials) throws IOException {
    byte[] original = sample(kind);
    assertThat(Log.read(save("log", original), DEFAULTS).summary().rows()).isPositive();
    SplittableRandom random = new SplittableRandom(kind.hashCode());
    int refused = 0;
    for (int trial = 0; trial < trials; trial++) {
      try {
        assertThat(Log.read(save("log", mutate(original, random)), DEFAULTS).summary().visits())
            .isPositive();
      } catch (InputException e) {
        refused++;
      }
    }
    assertThat(refused).isPositive();
  }

  @ParameterizedTest
  @CsvSource({
    "csv,150",
    "utf-16,30",
    "slates,100",
    "json,100",
    "gzip,30",
    "zip,100",
    "arrow,100",
    "parquet,15"
  })
  void aFewMutationsNeverCrash(String kind, int trials) throws IOException {
    mutateAndRead(kind, trials);
  }

  @Tag("slow")
  @ParameterizedTest
  @CsvSource({
    "csv,3000",
    "utf-16,500",
    "slates,3000",
    "json,3000",
    "gzip,300",
    "zip,1500",
    "arrow,2000",
    "parquet,300"
  })
  void manyMutationsNeverCrash(String kind, int trials) throws IOException {
    mutateAndRead(kind, trials);
  }
}
