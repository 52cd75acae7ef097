package accordion.worlds;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;

/**
 * A two-stage recommender whose people pick at most one of a request's candidates, by a multinomial
 * logit. They have it only if it is shown. Requests differ in their number of candidates. It shares
 * no code with the model.
 */
public final class RequestWorld {
  public static final int SLATE = 3;

  /** Production's first. */
  public static final List<String> COLUMNS =
      List.of("score", "same", "sharper", "noisier", "quick", "leaky");

  private static final long START = Instant.parse("2025-01-06T00:00:00Z").getEpochSecond();
  private static final int DAYS = 12;
  private static final int DAILY_ITEMS = 40;

  /** By column: the expected positives, and the expected seconds, over all requests. */
  private final double[][] totals = new double[COLUMNS.size()][2];

  private final Random random;
  private int requests;

  public final Path log;
  public final Path candidates;

  private record Candidate(int item, double utility, double seconds, double[] scores) {}

  /** Writes both tables into the folder. */
  public RequestWorld(int users, long seed, Path folder) throws IOException {
    random = new Random(seed);
    log = folder.resolve("shown.csv");
    candidates = folder.resolve("candidates.csv");
    try (Writer shown = Files.newBufferedWriter(log);
        Writer all = Files.newBufferedWriter(candidates)) {
      shown.write("time,user,request,position,item,score,sharper,reward,seconds\n");
      all.write("request,item," + String.join(",", COLUMNS) + "\n");
      for (int user = 0; user < users; user++) {
        double appetite = -3 + 0.5 * random.nextGaussian();
        for (double day = random.nextExponential();
            day < DAYS;
            day += 0.05 + random.nextExponential()) {
          request(user, day, appetite, shown, all);
        }
      }
    }
  }

  private Candidate candidate(int item, double appetite, double offset) {
    double appeal = random.nextGaussian();
    double length = random.nextGaussian();
    // Errors are uniform, and production's scores are on a logarithmic scale.
    double error = 3.4 * (random.nextDouble() - 0.5);
    double other = 3.4 * (random.nextDouble() - 0.5);
    double score = Math.exp(offset + appeal + error);
    return new Candidate(
        item,
        appetite + appeal,
        30 * Math.exp(0.5 * length),
        new double[] {
          score,
          Math.log(score),
          appeal + 0.3 * error + 0.35 * other,
          appeal + error + 1.2 * other,
          -length,
          score
        });
  }

  private void request(int user, double day, double appetite, Writer shown, Writer all)
      throws IOException {
    double offset = random.nextGaussian();
    int newest = (int) (day * DAILY_ITEMS);
    List<Candidate> found =
        Arrays.stream(
                random
                    .ints(newest, newest + 3 * DAILY_ITEMS)
                    .distinct()
                    .limit(5 + (int) (25 * Math.pow(random.nextDouble(), 2)))
                    .toArray())
            .mapToObj(item -> candidate(item, appetite, offset))
            .toList();
    double total = 1 + found.stream().mapToDouble(one -> Math.exp(one.utility)).sum();
    for (int column = 0; column < totals.length; column++) {
      for (Candidate one : top(found, column)) {
        totals[column][0] += Math.exp(one.utility) / total;
        totals[column][1] += one.seconds * Math.exp(one.utility) / total;
      }
    }
    double pick = random.nextDouble() * total;
    int position = 0;
    for (Candidate one : top(found, 0)) {
      boolean positive = pick >= 0 && pick < Math.exp(one.utility);
      pick -= Math.exp(one.utility);
      one.scores[COLUMNS.indexOf("leaky")] *= positive ? 1.5 : 1;
      shown.write(
          "%d,u%d,r%d,%d,i%d,%s,%s,%d,%d\n"
              .formatted(
                  START + (long) (day * 86_400),
                  user,
                  requests,
                  ++position,
                  one.item,
                  one.scores[0],
                  one.scores[2],
                  positive ? 1 : 0,
                  positive ? 1 + Math.round(one.seconds * random.nextExponential()) : 0));
    }
    for (Candidate one : found) {
      all.write(
          Arrays.stream(one.scores)
              .mapToObj(Double::toString)
              .collect(Collectors.joining(",", "r" + requests + ",i" + one.item + ",", "\n")));
    }
    requests++;
  }

  private static List<Candidate> top(List<Candidate> found, int column) {
    return found.stream()
        .sorted(Comparator.comparingDouble(one -> -one.scores[column]))
        .limit(SLATE)
        .toList();
  }

  public int requests() {
    return requests;
  }

  /** In the positive rate. */
  public double trueLift(String column) {
    return totals[COLUMNS.indexOf(column)][0] / totals[0][0] - 1;
  }

  /** In the seconds of a positive. */
  public double trueLiftInSeconds(String column) {
    return totals[COLUMNS.indexOf(column)][1] / totals[0][1] / (1 + trueLift(column)) - 1;
  }
}
