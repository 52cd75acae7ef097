package accordion.cli;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.Progress;
import accordion.core.Figures;
import accordion.log.TableSource;
import accordion.log.write.TableWriter;
import accordion.model.Simulator;
import accordion.policy.Policy;
import accordion.policy.spec.PolicySpec;
import accordion.query.Answer;
import accordion.query.Answers;
import accordion.query.Queries;
import accordion.query.QueryOptions;
import accordion.query.Question;
import accordion.report.QueryReport;
import accordion.sequence.SequenceModel;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "query",
    description = {
      "Give the probability of something in the future.",
      "A and B are comma-separated event types, or items on a simulator."
    },
    footer = {
      "  accordion query hawkes.json --hit 2 --within 5",
      "  accordion query app.model --no-visit --within 7 --out churn.csv"
    })
final class QueryCommand implements Runnable {
  private static final int REPORT_CURVE_POINTS = 50;
  private static final int TABLE_SAMPLES = 100;
  private static final int ROWS_PRINTED = 10;
  private static final QueryOptions DEFAULTS = QueryOptions.defaults();

  @Parameters(paramLabel = "MODEL", description = "A model from 'fit' or 'train', or Hawkes JSON.")
  Path file;

  @Mixin QuestionFlags asked;

  @Option(
      names = "--history",
      paramLabel = "FILE",
      description = "The sequence to continue (default: an empty one).")
  @Nullable TableSource history;

  @Option(
      names = {"--user", "--sequence"},
      paramLabel = "ID",
      description = "A simulator's user, or one sequence of --history.")
  @Nullable String id;

  @Option(
      names = "--policy",
      paramLabel = "SPEC",
      description = "A simulator's recommender (default: logged).")
  @Nullable String policy;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "Answer for every user, or every sequence of --history, into this table.")
  @Nullable Path out;

  @Option(names = "--method", paramLabel = "M", description = "importance (default) or naive.")
  QueryOptions.Method method = DEFAULTS.method();

  @Option(
      names = "--samples",
      paramLabel = "N",
      description =
          "Futures to draw (default: 1000, or 100 a row for --out); with --tolerance, the most.")
  @Nullable Integer samples;

  @Option(
      names = "--tolerance",
      paramLabel = "E",
      description = "Sample until the 95%% interval is within E of the estimate.")
  @Nullable Double tolerance;

  @Option(
      names = "--precision",
      paramLabel = "P",
      description = "The relative gap at which the bounds of --first have met (default: 0.0001).")
  double precision = DEFAULTS.precision();

  @Option(
      names = "--max-events",
      paramLabel = "N",
      description = "The most events in one future (default: ${DEFAULT-VALUE}).")
  int maxEvents = DEFAULTS.maxEvents();

  @Option(
      names = "--curve",
      paramLabel = "N",
      arity = "0..1",
      fallbackValue = "20",
      description = "Also answer at N evenly spaced times (default: 20).")
  int curve;

  @Option(
      names = "--report",
      paramLabel = "FILE.html",
      description = "Write the answer with charts.")
  @Nullable Path report;

  @Mixin DeviceFlag device;
  @Mixin CommonFlags common;

  private record Summary(int rows, @JsonUnwrapped Answer mean) {}

  @Override
  public void run() {
    Question question = asked.question();
    PolicySpec spec = PolicySpec.parse(policy == null ? "logged" : policy);
    Path[] inputs =
        Stream.concat(Arrays.stream(SqlFlags.files(file, history)), spec.files().stream())
            .toArray(Path[]::new);
    SequenceCommands.checkOutputs(out, report, (Object[]) inputs);
    boolean sequences = SequenceCommands.isSequenceModel(file);
    require(
        !sequences || policy == null, "--policy is for simulators; %s is a sequence model.", file);
    require(
        sequences || history == null,
        "A simulator holds its users' histories. Name one with --user ID.");
    if (!sequences && question instanceof Question.NoVisit) {
      common.warn(
          "No policy can change this answer: a user is shown nothing until they visit. For what a"
              + " policy does to retention, use compare.");
    } else {
      common.note(policy == null ? "logged" : policy).ifPresent(common::warn);
    }
    if (out == null) {
      print(question, askOne(question, sequences, spec));
      return;
    }
    require(
        id == null && curve == 0, "--out answers for everyone, and takes no --user or --curve.");
    TableWriter.checkWritable(out);
    Answers answers = askEach(question, sequences, spec);
    answers.write(out);
    print(question, answers);
  }

  private Answer askOne(Question question, boolean sequences, PolicySpec spec) {
    try (ConsoleProgress progress = common.progress()) {
      QueryOptions options = options(progress);
      if (sequences) {
        SequenceModel model = SequenceCommands.load(file, common);
        return Queries.ask(model, SequenceCommands.history(history, id, common), question, options);
      }
      device.apply(progress);
      Simulator simulator = Simulator.load(file);
      Policy recommender = common.backend().policy(spec);
      if (id != null) {
        return Queries.ask(simulator, id, recommender, question, options);
      }
      common.warn("This is for a new user with no history. Name one with --user, or use --out.");
      return Queries.askNewcomer(simulator, recommender, question, options);
    }
  }

  private Answers askEach(Question question, boolean sequences, PolicySpec spec) {
    try (ConsoleProgress progress = common.progress()) {
      QueryOptions options = options(progress);
      if (!sequences) {
        device.apply(progress);
        return Queries.askEach(
            Simulator.load(file), common.backend().policy(spec), question, options);
      }
      if (history == null) {
        throw new InputException("--out needs --history, with the sequences to answer for.");
      }
      SequenceModel model = SequenceCommands.load(file, common);
      return Queries.askEach(model, SequenceCommands.read(history, common), question, options);
    }
  }

  private void print(Question question, Answer answer) {
    common.print(answer, () -> text(question, answer));
    if (report != null) {
      QueryReport.of(question, answer).write(report);
    }
  }

  private void print(Question question, Answers answers) {

    Answer mean = answers.mean();
    TextTable summary =
        new TextTable()
            .row("Question", question.text())
            .row("Mean probability", mean.exact() ? mean.estimate() : mean.interval())
            .row("Wrote", Figures.of(answers.rows().size()) + " rows to " + out);
    TextTable top = new TextTable().row("Most probable " + answers.subject(), "Probability");
    answers.rows().stream()
        .limit(ROWS_PRINTED)
        .forEach(row -> top.row(row.id(), row.answer().estimate()));
    common.print(new Summary(answers.rows().size(), mean), () -> summary + "\n" + top);
    if (report != null) {
      QueryReport.of(question, answers).write(report);
    }
  }

  private QueryOptions options(Progress progress) {
    QueryOptions options =
        DEFAULTS
            .withMethod(method)
            .withSamples(out == null ? DEFAULTS.samples() : TABLE_SAMPLES)
            .withPrecision(precision)
            .withMaxEvents(maxEvents)
            .withCurvePoints(curve == 0 && report != null ? REPORT_CURVE_POINTS : curve)
            .withSeed(common.seed)
            .withThreads(common.threads)
            .withProgress(progress);
    options = tolerance == null ? options : options.withTolerance(tolerance);
    return samples == null ? options : options.withSamples(samples);
  }

  private String text(Question question, Answer answer) {
    TextTable table = new TextTable().row("Question", question.text());
    if (answer.exact()) {
      return table.row("Probability", Figures.of(answer.estimate()) + " (exact)") + curve(answer);
    }
    table
        .row("Probability", answer.interval())
        .row("Standard error", answer.se())
        .row("Samples", answer.samples())
        .row("Efficiency", QueryReport.efficiency(answer));
    Answer.Bounds bounds = answer.bounds();
    if (bounds != null) {
      table
          .row("Bounds", Figures.of(bounds.lower()) + " to " + Figures.of(bounds.upper()))
          .row("Longest horizon", bounds.horizon());
    }
    return table + curve(answer);
  }

  private String curve(Answer answer) {
    if (curve == 0 || answer.curve().isEmpty()) {
      return "";
    }
    TextTable table = new TextTable().row("Time", "Probability", "Low", "High");
    answer.curve().forEach(p -> table.row(p.time(), p.estimate(), p.low(), p.high()));
    return "\n" + table;
  }
}
