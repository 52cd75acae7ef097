package accordion.cli;

import accordion.Progress;
import accordion.core.Figures;
import accordion.query.Answer;
import accordion.query.Queries;
import accordion.query.QueryOptions;
import accordion.query.Question;
import accordion.report.QueryReport;
import accordion.sequence.SequenceModel;
import java.nio.file.Path;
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
  private static final QueryOptions DEFAULTS = QueryOptions.defaults();

  @Parameters(paramLabel = "MODEL", description = "A model from 'fit' or 'train', or Hawkes JSON.")
  Path file;

  @Mixin QuestionFlags asked;

  @Option(
      names = "--history",
      paramLabel = "FILE",
      description = "The sequence to continue (default: an empty one).")
  @Nullable Path history;

  @Option(
      names = {"--user", "--sequence"},
      paramLabel = "ID",
      description = "A simulator's user, or one sequence of --history.")
  @Nullable String id;

  @Option(names = "--method", paramLabel = "M", description = "importance (default) or naive.")
  QueryOptions.Method method = DEFAULTS.method();

  @Option(
      names = "--samples",
      paramLabel = "N",
      description = "Futures to draw (default: 1000); with --tolerance, the most.")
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

  @Mixin Common common;

  @Override
  public void run() {
    Question question = asked.question();
    SequenceCommands.checkOutputs(null, report, file, history);
    SequenceModel model = SequenceCommands.load(file, common);
    Answer answer;
    try (ConsoleProgress progress = common.progress()) {
      answer =
          Queries.ask(
              model, SequenceCommands.history(history, id, common), question, options(progress));
    }
    if (report != null) {
      QueryReport.of(question, answer).write(report);
    }
    common.print(answer, () -> text(question, answer));
  }

  private QueryOptions options(Progress progress) {
    QueryOptions options =
        DEFAULTS
            .withMethod(method)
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
