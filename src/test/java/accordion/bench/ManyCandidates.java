package accordion.bench;

import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.io.FileUtils;

/**
 * From a large log and its candidates to a decision on five rankers. The argument is the millions
 * of candidates.
 */
public final class ManyCandidates {
  private static final int PER_REQUEST = 50;
  private static final int SLATE = 4;
  private static final int REQUESTS_PER_USER = 20;

  private ManyCandidates() {}

  public static void main(String[] args) throws Exception {
    long requests = (args.length > 0 ? Long.parseLong(args[0]) : 100) * 1_000_000 / PER_REQUEST;
    Path folder = Files.createTempDirectory("accordion-candidates");
    write(requests, folder);
    Path model = folder.resolve("m.model");
    Command trained =
        Command.accordion(
            "train", folder.resolve("log.parquet"), "--score", "score", "--out", model);
    trained.printTraining();
    List<Object> compare =
        new ArrayList<>(List.of("compare", model, "--log", folder.resolve("log.parquet")));
    IntStream.rangeClosed(1, 5)
        .forEach(
            k ->
                compare.addAll(
                    List.of(
                        "--treatment",
                        "rescore:file=%s,by=v%d,name=v%d"
                            .formatted(folder.resolve("candidates.parquet"), k, k))));
    Command compared = Command.accordion(compare.toArray());
    System.out.printf(
        Locale.ROOT,
        "Compared in %.0f s and %,d MB: %s%n",
        compared.seconds(),
        compared.peakMegabytes(),
        compared.json().at("/requests/joined"));
    compared
        .json()
        .get("arms")
        .forEach(
            arm ->
                System.out.println(
                    arm.get("name")
                        + " "
                        + arm.get("decision")
                        + " "
                        + arm.at("/lift/positive_rate")));
    FileUtils.deleteDirectory(folder.toFile());
  }

  /**
   * Each score is a candidate's appeal plus uniform noise. Production's has a width of 3, and the
   * others' from 1 to 5.
   */
  private static void write(long requests, Path folder) throws SQLException {
    try (Connection duck = DriverManager.getConnection("jdbc:duckdb:");
        Statement sql = duck.createStatement()) {
      sql.execute(
          "CREATE MACRO luck(r, c, k) AS hash(r * 4096 + c * 16 + k) / 18446744073709551616.0 -"
              + " 0.5");
      sql.execute("CREATE MACRO appeal(r, c) AS 3 * luck(r, c, 0)");
      sql.execute(
          "CREATE MACRO noisy(r, c, k, width) AS (appeal(r, c) + width * luck(r, c, k))::FLOAT");
      sql.execute("CREATE MACRO item(r, c) AS ((hash(r) % 2000)::INT + 37 * c) % 2000");
      String others =
          IntStream.rangeClosed(1, 5)
              .mapToObj(k -> "noisy(r, c, %d, %d) AS v%d".formatted(1 + k, k, k))
              .collect(Collectors.joining(", "));
      sql.execute(
          "COPY (SELECT r AS request, item(r, c) AS item, noisy(r, c, 1, 3) AS score, %s FROM (SELECT i // %d AS r, i %% %d AS c FROM range(%d) t(i))) TO '%s'"
              .formatted(
                  others,
                  PER_REQUEST,
                  PER_REQUEST,
                  requests * PER_REQUEST,
                  folder.resolve("candidates.parquet")));
      sql.execute(
          """
          COPY (SELECT 1700000000 + (hash(r + 1) %% 2419200)::BIGINT AS time, r // %d AS "user", r AS request, position, item(r, c) AS item,
            noisy(r, c, 1, 3) AS score, (luck(r, c, 9) + 0.5 < 1 / (1 + exp(3 - appeal(r, c))))::INT AS reward
          FROM (SELECT r, unnest(best) AS c, unnest(range(1, %d)) AS position
            FROM (SELECT i // %d AS r, max_by(i %% %d, noisy(i // %d, i %% %d, 1, 3), %d) AS best FROM range(%d) t(i) GROUP BY r))) TO '%s'
          """
              .formatted(
                  REQUESTS_PER_USER,
                  SLATE + 1,
                  PER_REQUEST,
                  PER_REQUEST,
                  PER_REQUEST,
                  PER_REQUEST,
                  SLATE,
                  requests * PER_REQUEST,
                  folder.resolve("log.parquet")));
    }
  }
}
