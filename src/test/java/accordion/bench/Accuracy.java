package accordion.bench;

import static java.util.Objects.requireNonNull;

import accordion.core.Figures;
import accordion.demo.World;
import accordion.evaluate.Evaluation;
import accordion.evaluate.Evaluator;
import accordion.experiment.Comparison;
import accordion.experiment.Experiment;
import accordion.experiment.Means;
import accordion.experiment.OffPolicy;
import accordion.experiment.OffPolicyEstimate;
import accordion.experiment.StuckWorld;
import accordion.log.Log;
import accordion.log.LogFormat;
import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.model.Simulator;
import accordion.model.parts.Description;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.report.EvaluationReport;
import accordion.simulate.SimulateOptions;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import accordion.worlds.Scorecard;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.hipparchus.stat.StatUtils;

/** Measures the figures of docs/accuracy.md, and writes the page. */
public final class Accuracy {
  private static final int USERS = 3000;
  private static final int SEED = 14;
  private static final int TRUE_REPLICATES = 40;
  private static final SimulateOptions MONTH = SimulateOptions.days(28);

  private final Path folder = Files.createTempDirectory("accordion-accuracy");
  private final Map<String, StringBuilder> tables = new LinkedHashMap<>();

  private Accuracy() throws IOException {}

  public static void main(String[] args) throws IOException {
    Path data = Path.of(requireNonNull(System.getenv("ACCORDION_DATA"), "Set ACCORDION_DATA."));
    Accuracy page = new Accuracy();
    page.hardWorlds();
    page.sweep();
    page.worlds();
    page.real(data);
    String text = Files.readString(Path.of("src/test/resources/accordion/bench/accuracy.md"));
    for (var table : page.tables.entrySet()) {
      text = text.replace("{" + table.getKey() + "}\n", table.getValue());
    }
    Files.writeString(Path.of("docs/accuracy.md"), text);
    FileUtils.deleteDirectory(page.folder.toFile());
  }

  /** The first row of a table is its header. */
  private void row(String table, Object... cells) {
    String line =
        Arrays.stream(cells).map(Figures::of).collect(Collectors.joining(" | ", "| ", " |\n"));
    System.out.print(line);
    if (tables.containsKey(table)) {
      tables.get(table).append(line);
    } else {
      tables.put(
          table, new StringBuilder(line).append("| --- ".repeat(cells.length)).append("|\n"));
    }
  }

  private void hardWorlds() throws IOException {
    List<Scorecard.Case> all = new ArrayList<>();
    row("hard", "World", "Found", "`better`", "`informed`", "`narrow`", "`uniform`");
    for (String name : Scorecard.WORLDS.keySet()) {
      List<Object> cells = new ArrayList<>(List.of(name));
      Consumer<Simulator> found =
          model ->
              cells.add(
                  Description.of(model, 2).traits().stream()
                      .filter(trait -> !trait.equals("item"))
                      .collect(Collectors.joining(", ")));
      List<Scorecard.Case> cases = Scorecard.score(name, SEED, folder, found);
      for (int i = 0; i < cases.size(); i += 2) {
        cells.add(cell(cases.get(i)) + ", " + cell(cases.get(i + 1)));
      }
      row("hard", cells.toArray());
      all.addAll(cases);
    }
    row(
        "summary",
        "Lift in",
        "Median error",
        "Ninth decile",
        "Worst",
        "Covered",
        "Median half-width");
    for (String metric : List.of("positives", "visits")) {
      List<Scorecard.Case> own = all.stream().filter(one -> one.metric().equals(metric)).toList();
      double[] errors = own.stream().mapToDouble(Scorecard.Case::error).toArray();
      row(
          "summary",
          metric,
          Figures.percent(StatUtils.percentile(errors, 50)),
          Figures.percent(StatUtils.percentile(errors, 90)),
          Figures.percent(StatUtils.max(errors)),
          own.stream().filter(Scorecard.Case::covers).count() + " of " + own.size(),
          Figures.percent(
              StatUtils.percentile(
                  own.stream().mapToDouble(Scorecard.Case::halfWidth).toArray(), 50)));
    }
  }

  private static String cell(Scorecard.Case one) {
    return Figures.change((1 + one.predicted().estimate()) / (1 + one.truth().estimate()) - 1)
        + (one.covers() ? "" : "\\*");
  }

  private void worlds() {
    Map<String, World.Settings> worlds = new LinkedHashMap<>();
    worlds.put("responsive", World.Settings.responsive(USERS));
    worlds.put("placebo", World.Settings.placebo(USERS));
    worlds.put("plain", World.Settings.plain(USERS));
    row(
        "worlds",
        "World",
        "Control visits, off by",
        "Lift in visits",
        "True",
        "Lift in positives",
        "True");
    row(
        "losses",
        "World",
        "True",
        "Defaults",
        "`--loss uniform`",
        "`--loss event-rectangle`",
        "`--paper`",
        "`--paper --loss event`");
    row("ips", "True", "Simulator", "Normalised IPS");
    worlds.forEach(this::world);
  }

  private void world(String name, World.Settings settings) {
    World world = new World(settings, SEED);
    world.writeLog(folder.resolve("log.parquet"));
    world.writeBetterScores(folder.resolve("scores.csv"));
    Log log = Log.read(folder.resolve("log.parquet"), LogOptions.defaults());
    Policy better = Policies.scores(folder.resolve("scores.csv"));
    List<Means> truth =
        Stream.of(Policies.logged(), better)
            .parallel()
            .map(policy -> world.truth(policy, 28, USERS, TRUE_REPLICATES))
            .toList();
    Simulator model = Trainer.fit(log, TrainOptions.defaults());
    Comparison found = Experiment.on(model, MONTH).compare(Policies.logged(), better);
    String trueLift = Figures.change(truth.get(1).visits() / truth.get(0).visits() - 1);
    row(
        "worlds",
        name,
        Figures.change(found.control().visits() / truth.get(0).visits() - 1),
        Figures.change(found.lift().visits()),
        trueLift,
        Figures.change(found.lift().positives()),
        Figures.change(truth.get(1).positives() / truth.get(0).positives() - 1));
    if (name.equals("responsive")) {
      double rate = OffPolicy.on(log).estimate(better).snips().estimate();
      row(
          "ips",
          truth.get(1).positives(),
          found.treatment().positives(),
          rate * truth.get(0).impressions());
    }

    Function<TrainOptions, String> variant =
        options -> {
          Simulator other = Trainer.fit(log, options);
          Comparison lift =
              Experiment.on(other, MONTH).withReplicates(4).compare(Policies.logged(), better);
          return cell(Figures.change(lift.lift().visits().estimate()), other.visitsPerPositive());
        };
    row(
        "losses",
        name,
        cell(trueLift, settings.boost()),
        cell(Figures.change(found.lift().visits().estimate()), model.visitsPerPositive()),
        variant.apply(TrainOptions.defaults().withLoss(TrainOptions.Loss.UNIFORM)),
        variant.apply(TrainOptions.defaults().withLoss(TrainOptions.Loss.EVENT_RECTANGLE)),
        variant.apply(TrainOptions.paper()),
        variant.apply(TrainOptions.paper().withLoss(TrainOptions.Loss.EVENT)));
  }

  private static String cell(String lift, double boost) {
    return String.format(Locale.ROOT, "%s (%.2f)", lift, boost);
  }

  private void sweep() {
    StuckWorld found = StuckWorld.run(folder);
    row("sweep", "Inverse temperature", "Simulated", "True");
    for (int arm = 0; arm < found.truth().size(); arm++) {
      row(
          "sweep",
          found.sweep().arms().get(arm).value(),
          found.sweep().arms().get(arm).positives(),
          found.truth().get(arm));
    }
  }

  private void real(Path data) {
    row("real", "Log", "Score", "Model", "Baseline");
    LogOptions ratings =
        LogOptions.defaults()
            .withHeader(List.of("user", "item", "reward", "time"))
            .withPositive(">=8");
    real(
        "KuaiRand (Gao et al. 2022), from 2022-05-05",
        Log.read(
            data.resolve("kuairand/log.csv.gz"),
            LogOptions.defaults().withFormat(LogFormat.KUAIRAND)),
        "2022-05-05");
    real(
        "MovieTweetings (Dooms et al. 2013), from 2013-08-04",
        Log.read(data.resolve("movietweetings/ratings.dat"), ratings),
        "2013-08-04");
    features(data.resolve("kuairand"));
    Log bandit =
        Log.read(
            data.resolve("open-bandit/bts.csv.gz"),
            LogOptions.defaults()
                .withUserOptional()
                .withColumn(Role.PROPENSITY, "propensity_score"));
    OffPolicyEstimate found = OffPolicy.on(bandit).estimate(Policies.random());
    row("bandit", "IPS", "Normalised IPS", "Effective sample size");
    row(
        "bandit",
        "%.8f".formatted(found.ips().estimate()),
        "%.8f".formatted(found.snips().estimate()),
        "%.2f".formatted(found.ess()));
  }

  private void features(Path data) {
    Log log =
        Log.read(
            data.resolve("log.csv.gz"),
            LogOptions.defaults()
                .withFormat(LogFormat.KUAIRAND)
                .withColumn(Role.SOURCE, "tab")
                .withOutcomes(List.of("long_view", "is_like", "play_time_ms")));
    TrainOptions options =
        TrainOptions.defaults()
            .withItemFeatures(data.resolve("videos.csv.gz"))
            .withUserFeatures(data.resolve("users.csv.gz"));
    Evaluation found =
        Evaluator.of(Trainer.fit(log.until(Instant.parse("2022-05-05T00:00:00Z")), options))
            .withArrivals(true)
            .evaluate(log);
    row("features", "Score", "Model", "Baseline");
    row(
        "features",
        "Click log-loss",
        found.selection().logLoss(),
        found.selection().runningLogLoss());
    found
        .outcomes()
        .forEach(
            (name, score) ->
                row(
                    "features",
                    (score.logLoss() == null ? "Error of the logarithm of `" : "Log-loss of `")
                        + name
                        + "`",
                    score.loss(),
                    score.baseline()));
    row(
        "features",
        "Log-loss on videos that training never saw",
        found.newItems().logLoss(),
        found.newItems().baselineLogLoss());
    row(
        "features",
        "Forecast of all visits with new users, off by",
        Figures.change(found.traffic().forecast().estimate() / found.traffic().observed() - 1),
        "");
  }

  private void real(String name, Log log, String cut) {
    Evaluation found =
        Evaluator.of(
                Trainer.fit(log.until(Instant.parse(cut + "T00:00:00Z")), TrainOptions.defaults()))
            .evaluate(log);
    List<List<Object>> scores = EvaluationReport.scores(found).subList(0, 5);
    scores.forEach(
        score ->
            row(
                "real",
                score.equals(scores.get(0)) ? name : "",
                score.get(0),
                score.get(1),
                score.get(2)));
    row(
        "real",
        "",
        "Forecast total of visits, off by",
        Figures.change(found.visits().forecast().estimate() / found.visits().observed() - 1),
        "");
    row(
        "real",
        "",
        "AUC of telling simulated users from real ones",
        found.realism().auc().estimate(),
        0.5);
  }
}
