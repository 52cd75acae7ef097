package accordion.bench;

import accordion.query.Queries;
import accordion.query.QueryOptions;
import accordion.query.Question;
import accordion.sequence.EventSequence;
import accordion.sequence.SequenceModel;
import accordion.sequence.Sequences;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/**
 * The time of a 1,000-sample query on a loaded model, after the first five events of each of 30
 * sequences. Arguments: SEQUENCES MODEL...
 */
public final class QuerySpeed {
  private static final int WARM_UP = 5;
  private static final int QUERIES = 30;

  private QuerySpeed() {}

  public static void main(String[] args) {
    List<EventSequence> sequences = Sequences.read(Path.of(args[0])).list();
    for (String file : Arrays.copyOfRange(args, 1, args.length)) {
      SequenceModel model = SequenceModel.load(Path.of(file));
      List<String> names = model.types().names();
      int third = names.size() / 3;
      time("hit", model, sequences, QueryEfficiency::sixthEvent);
      time(
          "before",
          model,
          sequences,
          any -> new Question.Before(names.subList(0, third), names.subList(third, 2 * third)));
      time("nth", model, sequences, any -> new Question.Nth(3, names.subList(0, third)));
    }
  }

  private static void time(
      String kind,
      SequenceModel model,
      List<EventSequence> sequences,
      Function<EventSequence, Question> question) {
    double[] millis = new double[WARM_UP + QUERIES];
    for (int i = 0; i < millis.length; i++) {
      EventSequence sequence = sequences.get(i);
      long start = System.nanoTime();
      Queries.ask(model, sequence.first(5), question.apply(sequence), QueryOptions.defaults());
      millis[i] = (System.nanoTime() - start) / 1e6;
    }
    Arrays.sort(millis, WARM_UP, millis.length);
    System.out.printf(
        "%-14s %-7s median %6.1f ms, slowest %6.1f ms%n",
        model.name(), kind, millis[WARM_UP + QUERIES / 2], millis[millis.length - 1]);
  }
}
