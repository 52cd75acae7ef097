package accordion.cli;

import accordion.log.TableSource;
import accordion.query.QueryOptions;
import accordion.sequence.EventSequence;
import accordion.sequence.SequenceModel;
import accordion.sequence.Sequences;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "sample",
    description = "Draw event sequences from a Hawkes or neural Hawkes model.",
    footer = "  accordion sample data/hawkes.json --within 50 --sequences 200 --out events.csv")
final class SampleCommand implements Runnable {
  @Parameters(paramLabel = "MODEL", description = "A model from 'fit', or Hawkes JSON.")
  Path file;

  @Option(names = "--within", paramLabel = "T", required = true, description = "How long to run.")
  double within;

  @Option(
      names = "--sequences",
      paramLabel = "N",
      description = "How many (default: ${DEFAULT-VALUE}).")
  int count = 100;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      required = true,
      description = "A .jsonl file, or a table such as .csv.")
  Path out;

  @Option(names = "--history", paramLabel = "FILE", description = "A sequence to continue.")
  @Nullable TableSource history;

  @Option(names = "--sequence", paramLabel = "ID", description = "Which, if the file has several.")
  @Nullable String id;

  @Option(
      names = "--max-events",
      paramLabel = "N",
      description = "The most events in a sequence (default: ${DEFAULT-VALUE}).")
  int maxEvents = QueryOptions.defaults().maxEvents();

  @Mixin CommonFlags common;

  private record Result(int sequences, long events) {}

  @Override
  public void run() {
    SequenceCommands.checkOutputs(out, null, file, history);
    SequenceModel model = SequenceCommands.load(file, common);
    EventSequence past = SequenceCommands.history(history, id, common);
    Sequences sampled = model.sample(past, within, count, maxEvents, common.seed);
    sampled.write(out);
    long events = sampled.list().stream().mapToLong(EventSequence::size).sum();
    common.print(
        new Result(count, events),
        () -> new TextTable().row("Sequences", count).row("Events", events).row("Wrote", out));
  }
}
