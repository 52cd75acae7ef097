package accordion.regimes;

import accordion.core.Seeds;
import accordion.log.Log;
import accordion.log.LogOptions;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** A {@link Regime}'s log, and its futures. It shares no code with the model. For one thread. */
final class RegimeWorld {
  static final Instant START = Instant.parse("2025-01-06T00:00:00Z");

  private static final int CALIBRATION_ROUNDS = 5;

  final Regime regime;
  final RegimeCatalogue catalogue;
  final Recommender logged;
  final double intercept;
  final List<RegimeRun.Row> rows = new ArrayList<>();

  /** The counts of the logged days. */
  final RegimeRun past;

  private final int oneTimeVisitors;
  private final List<RegimeUser> regularsAtEnd;

  /** Plays the logged days. */
  RegimeWorld(Regime regime) {
    this.regime = regime;
    catalogue = new RegimeCatalogue(regime);
    logged = Recommender.personal(catalogue::loggedWeights, regime.size().slate());
    oneTimeVisitors = (int) Math.round(regime.size().users() * regime.size().oneTimeShare());
    intercept = calibratedIntercept();
    past = loggedDays(intercept);
    past.sendRowsTo(rows::add);
    regularsAtEnd = playEveryone(past);
  }

  /** The intercept at which the log has the regime's rate, by fixed-point iteration. */
  private double calibratedIntercept() {
    double value = logit(regime.rate());
    for (int round = 0; round < CALIBRATION_ROUNDS && !regime.isNull(); round++) {
      RegimeRun trial = loggedDays(value);
      playEveryone(trial);
      value += logit(regime.rate()) - logit(trial.positiveRate());
    }
    return value;
  }

  private static double logit(double probability) {
    return Math.log(probability / (1 - probability));
  }

  private RegimeRun loggedDays(double withIntercept) {
    return new RegimeRun(regime, catalogue, withIntercept, logged, 0, regime.size().days());
  }

  /** Returns the regular users as they end, with those who made no visit. */
  private List<RegimeUser> playEveryone(RegimeRun run) {
    SplittableRandom random = new SplittableRandom(Seeds.derive(regime.seed(), "past"));
    List<RegimeUser> regulars = new ArrayList<>();
    for (int id = 0; id < regime.size().users(); id++) {
      RegimeUser user = RegimeUser.draw(id, regime, id >= oneTimeVisitors, random);
      RegimeUser atEnd = run.play(user, random.nextLong());
      if (user.isRegular()) {
        regulars.add(atEnd);
      }
    }
    return regulars;
  }

  /** One replicate of the test. Its random numbers are the same for every recommender. */
  RegimeRun future(Recommender recommender, int replicate) {
    int days = regime.size().days();
    RegimeRun run =
        new RegimeRun(regime, catalogue, intercept, recommender, days, days + Regime.TEST_DAYS);
    SplittableRandom random = new SplittableRandom(Seeds.derive(regime.seed(), replicate));
    regularsAtEnd.forEach(user -> run.play(user, random.nextLong()));
    for (int i = 0; i < oneTimeVisitors * Regime.TEST_DAYS / days; i++) {
      run.play(
          RegimeUser.draw(regime.size().users() + i, regime, false, random), random.nextLong());
    }
    return run;
  }

  static String itemId(int item) {
    return "i" + item;
  }

  /** Writes the log into the folder, and reads it as a user would. */
  Log log(Path folder) throws IOException {
    Path file = folder.resolve("log.csv");
    boolean propensities = regime.logging().propensities();
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write("time,user,visit,position,item,reward" + (propensities ? ",propensity\n" : "\n"));
      for (RegimeRun.Row row : rows) {
        long time = START.toEpochMilli() + (long) (row.day() * 86_400_000);
        out.write(time + ",u" + row.user() + "," + row.visit() + "," + row.position() + ",");
        out.write(itemId(row.item()) + (row.positive() ? ",1" : ",0"));
        out.write(propensities ? "," + (float) row.propensity() + "\n" : "\n");
      }
    }
    return Log.read(file, LogOptions.defaults());
  }
}
