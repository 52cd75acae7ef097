package accordion.sequence.neural;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.RealData;
import accordion.core.Seeds;
import accordion.sequence.EventSequence;
import accordion.sequence.EventTypes;
import accordion.sequence.FitOptions;
import accordion.sequence.Hawkes;
import accordion.sequence.NeuralHawkes;
import accordion.sequence.SequenceScore;
import accordion.sequence.Sequences;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NeuralHawkesTest {
  /** Ties at the start and in the middle, a known window, and an empty sequence. */
  private static Sequences awkward(int types) {
    List<String> names = IntStream.range(0, 6).mapToObj(i -> "" + i % types).toList();
    return new Sequences(
        List.of(
            EventSequence.of("a", new double[] {0, 0, 0.4, 1.1, 1.1, 1.3}, names),
            EventSequence.of("b", new double[] {1, 1, 2}, names.subList(0, 3))
                .withStart(1)
                .withEnd(3),
            EventSequence.EMPTY.withStart(4).withEnd(5)));
  }

  @ParameterizedTest
  @CsvSource({"3, 3", "1, 1"})
  void theGradientMatchesFiniteDifferences(int types, int hidden) {
    List<Subsequence> batch = Subsequence.of(awkward(types), EventTypes.numbered(types), 0.7);
    Lstm network = NeuralFit.initial(types, hidden, batch, Seeds.stream(1, 1));
    double[] gradient = new double[network.weights.length];
    double[] unused = gradient.clone();
    try (NeuralLoss loss = new NeuralLoss(network, 4)) {
      loss.evaluate(batch, Seeds.stream(1, 2), gradient);
      for (int i = 0; i < gradient.length; i++) {
        network.weights[i] += 1e-5;
        double above = loss.evaluate(batch, Seeds.stream(1, 2), unused);
        network.weights[i] -= 2e-5;
        double below = loss.evaluate(batch, Seeds.stream(1, 2), unused);
        network.weights[i] += 1e-5;
        assertThat(gradient[i]).as("weight %d", i).isCloseTo((above - below) / 2e-5, within(1e-7));
      }
    }
  }

  @Test
  void theBatchedLossIsTheLikelihoodOfTheFinishedModel() {
    Sequences data = awkward(3);
    EventTypes types = EventTypes.numbered(3);
    List<Subsequence> batch = Subsequence.of(data, types, 1);
    Lstm network = NeuralFit.initial(3, 6, batch, Seeds.stream(1, 1));
    SequenceScore score = SequenceScore.of(new NeuralHawkes(types, network, 1, null), data, 1);
    try (NeuralLoss loss = new NeuralLoss(network, 3)) {
      double mean =
          IntStream.range(0, 100)
              .mapToDouble(i -> loss.evaluate(batch, Seeds.stream(1, i), null))
              .average()
              .orElseThrow();
      assertThat(-mean).isCloseTo(score.logLikelihood() * score.events(), within(0.003));
    }
  }

  @Test
  void thePiecesOfALongSequenceScoreEverythingOnce() {
    double[] times = IntStream.range(0, 1000).mapToDouble(i -> i / 5).toArray();
    List<String> names = IntStream.range(0, 1000).mapToObj(i -> "0").toList();
    var data = new Sequences(List.of(EventSequence.of("", times, names).withEnd(210)));
    double time = 0;
    long events = 0;
    for (Subsequence piece : Subsequence.of(data, EventTypes.numbered(1), 1)) {
      assertThat(piece.steps()).isLessThan(300);
      for (int step = piece.given(); step < piece.steps(); step++) {
        time += piece.gaps()[step];
        events += piece.eventsAt(step);
      }
    }
    assertThat(time).isEqualTo(210);
    assertThat(events).isEqualTo(995);
  }

  @Test
  void itLearnsAnAlternationThatAHawkesProcessCannotInMilliseconds() {
    var random = Seeds.stream(1, 1);
    List<EventSequence> list = new ArrayList<>();
    for (int s = 0; s < 60; s++) {
      double[] times = new double[10];
      for (int i = 1; i < times.length; i++) {
        times[i] = times[i - 1] + random.nextDouble(5e6, 15e6);
      }
      list.add(
          EventSequence.of(
              "", times, IntStream.range(0, 10).mapToObj(i -> i % 2 == 0 ? "on" : "off").toList()));
    }
    Sequences training = new Sequences(list.subList(0, 40));
    Sequences test = new Sequences(list.subList(40, 60));
    FitOptions options = FitOptions.defaults().withHidden(8).withEpochs(12);
    NeuralHawkes model = NeuralHawkes.fit(training, options);
    SequenceScore score = SequenceScore.of(model, test, 1);
    double hawkes = SequenceScore.of(Hawkes.fit(training, options), test, 1).logLikelihood();
    assertThat(score.typeAccuracy()).isEqualTo(1);
    assertThat(score.logLikelihood()).isGreaterThan(hawkes + 0.5);
    double[] rates = new double[2];
    model.start().rates(1e7, model.types().all(), rates);
    assertThat(rates[model.types().index("on")])
        .isGreaterThan(5 * rates[model.types().index("off")]);
  }

  @Test
  @Tag("slow")
  void eightEpochsOnTaxiReachTheTarget() {
    FitOptions options =
        FitOptions.defaults()
            .withEpochs(8)
            .withValidation(Sequences.read(RealData.file("taxi/dev.jsonl.gz")));
    NeuralHawkes model =
        NeuralHawkes.fit(Sequences.read(RealData.file("taxi/train.jsonl.gz")), options);
    Sequences test = Sequences.read(RealData.file("taxi/test.jsonl.gz"));
    assertThat(SequenceScore.of(model, test, 2).logLikelihood()).isGreaterThan(0.48);
  }
}
