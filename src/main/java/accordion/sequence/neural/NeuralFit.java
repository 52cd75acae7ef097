package accordion.sequence.neural;

import accordion.core.Seeds;
import accordion.sequence.EventTypes;
import accordion.sequence.FitOptions;
import accordion.sequence.NeuralHawkes;
import accordion.sequence.SequenceModel;
import accordion.sequence.Sequences;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.ListSampler;
import org.nd4j.linalg.learning.GradientUpdater;
import org.nd4j.linalg.learning.config.Adam;

/** Trains a {@link NeuralHawkes} process with Adam, and stops when validation no longer gains. */
public final class NeuralFit {
  private static final int BATCH = 32;
  // Small data get smaller batches, so that an epoch still makes this many updates.
  private static final int MIN_BATCHES = 16;
  private static final int HELD_OUT_ONE_IN = 10;
  private static final double LEARNING_RATE = 0.01;
  private static final double WEIGHT_DECAY = 0.02;
  private static final double MAX_GRADIENT_NORM = 1;
  // Epochs without a gain before the learning rate is cut, and the cuts before training ends.
  private static final int PATIENCE = 4;
  private static final int CUTS = 3;
  private static final double CUT = 0.3;
  private static final double MIN_GAIN = 1e-4;

  private final Lstm network;
  private final FitOptions options;
  private final UniformRandomProvider random;
  private final List<Subsequence> training;
  private final List<Subsequence> validation;
  private final int rows;
  private int updates;

  private NeuralFit(Sequences sequences, EventTypes types, double timeUnit, FitOptions options) {
    this.options = options;
    random = Seeds.stream(options.seed(), "neural-hawkes");
    List<Subsequence> all = Subsequence.of(sequences, types, timeUnit);
    ListSampler.shuffle(random, all);
    Sequences given = options.validation();
    int heldOut = given == null && all.size() > 1 ? Math.max(1, all.size() / HELD_OUT_ONE_IN) : 0;
    training = new ArrayList<>(all.subList(heldOut, all.size()));
    if (given != null) {
      validation = Subsequence.of(given, types, timeUnit);
    } else if (heldOut > 0) {
      validation = new ArrayList<>(all.subList(0, heldOut));
    } else {
      options.progress().warn("There is too little data to hold any out; the model may overfit.");
      validation = all;
    }
    validation.sort(Comparator.comparingInt(Subsequence::steps));
    rows = Math.max(2, Math.min(BATCH, training.size() / MIN_BATCHES));
    network = initial(types.count(), options.hidden(), training, random);
  }

  public static NeuralHawkes fit(Sequences sequences, FitOptions options) {
    SequenceModel.Provenance provenance = options.provenance(sequences);
    EventTypes types = options.types(sequences);
    NeuralFit fit = new NeuralFit(sequences, types, provenance.meanGap(), options);
    fit.train();
    return new NeuralHawkes(types, fit.network, provenance.meanGap(), provenance);
  }

  /** Starts near the best Poisson process, with cells that decay on many time scales. */
  public static Lstm initial(
      int types, int hidden, List<Subsequence> data, UniformRandomProvider random) {
    Lstm network = new Lstm(types, hidden);
    double[] weights = network.weights;
    for (int i = 0; i < network.biasAt; i++) {
      double spread = i < network.recurrentAt ? 1 : 1 / Math.sqrt(hidden);
      weights[i] = spread * random.nextDouble(-1, 1);
    }
    for (int input = 0; input <= types; input++) {
      for (int j = 0; j < hidden; j++) {
        weights[input * network.gates + Lstm.DECAY * hidden + j] += 8.0 * j / hidden - 3;
      }
    }
    double[] counts = new double[types];
    Arrays.fill(counts, 0.5);
    data.forEach(subsequence -> Arrays.stream(subsequence.types()).forEach(type -> counts[type]++));
    double total = Arrays.stream(counts).sum();
    for (int k = 0; k < types; k++) {
      weights[network.logScaleAt + k] = Math.log(counts[k] / total / Lstm.softplus(0));
    }
    return network;
  }

  private void train() {
    double[] weights = network.weights;
    try (NeuralLoss loss = new NeuralLoss(network, rows);
        DoubleMatrix step = new DoubleMatrix(weights.length, 1);
        DoubleMatrix moments = new DoubleMatrix(2 * weights.length, 1)) {
      GradientUpdater<?> adam = new Adam(1.0).instantiate(moments.array(), true);
      double[] best = weights.clone();
      double lowest = validationLoss(loss);
      int cuts = 0;
      int stale = 0;
      for (int epoch = 0; epoch < options.epochs() && cuts <= CUTS; epoch++) {
        options.progress().update("Training", epoch, options.epochs());
        // The epoch's mean weights have less of the noise of single batches.
        double[] mean = epoch(loss, adam, step, LEARNING_RATE * Math.pow(CUT, cuts));
        double[] last = weights.clone();
        System.arraycopy(mean, 0, weights, 0, weights.length);
        double value = validationLoss(loss);
        stale = value < lowest - MIN_GAIN ? 0 : stale + 1;
        if (value < lowest) {
          lowest = value;
          best = mean;
        }
        if (stale == PATIENCE) {
          stale = 0;
          cuts++;
          last = best;
        }
        System.arraycopy(last, 0, weights, 0, weights.length);
      }
      System.arraycopy(best, 0, weights, 0, weights.length);
    }
  }

  /** One pass over the training data. Returns the mean of the weights along the way. */
  private double[] epoch(NeuralLoss loss, GradientUpdater<?> adam, DoubleMatrix step, double rate) {
    double[] weights = network.weights;
    double[] gradient = new double[weights.length];
    double[] mean = new double[weights.length];
    List<List<Subsequence>> batches = shuffledBatches();
    double eventsPerBatch = (double) scoredEvents(training) / batches.size();
    for (List<Subsequence> batch : batches) {
      loss.evaluate(batch, random, gradient);
      double norm = Math.sqrt(Arrays.stream(gradient).map(g -> g * g).sum());
      double divisor = Math.max(eventsPerBatch, norm / MAX_GRADIENT_NORM);
      Arrays.setAll(gradient, i -> gradient[i] / divisor);
      step.set(gradient, 0);
      adam.applyUpdater(step.array(), updates++, 0);
      step.get(gradient, 0);
      for (int i = 0; i < weights.length; i++) {
        double shrink = i < network.biasAt ? WEIGHT_DECAY * weights[i] : 0;
        weights[i] -= rate * (gradient[i] + shrink);
        mean[i] += weights[i] / batches.size();
      }
    }
    return mean;
  }

  /** Subsequences of like length share a batch, which takes as many steps as its longest. */
  private List<List<Subsequence>> shuffledBatches() {
    ListSampler.shuffle(random, training);
    List<List<Subsequence>> batches = new ArrayList<>();
    for (List<Subsequence> pool : split(training, 8 * rows)) {
      pool.sort(Comparator.comparingInt(Subsequence::steps));
      batches.addAll(split(pool, rows));
    }
    ListSampler.shuffle(random, batches);
    return batches;
  }

  /** The same random times in every epoch, so that their noise cancels in a comparison. */
  private double validationLoss(NeuralLoss loss) {
    UniformRandomProvider times = Seeds.stream(options.seed(), "validation");
    double sum = 0;
    for (List<Subsequence> batch : split(validation, rows)) {
      sum += loss.evaluate(batch, times, null);
    }
    return sum / scoredEvents(validation);
  }

  private static long scoredEvents(List<Subsequence> subsequences) {
    return Math.max(1, subsequences.stream().mapToLong(Subsequence::scoredEvents).sum());
  }

  private static List<List<Subsequence>> split(List<Subsequence> subsequences, int size) {
    List<List<Subsequence>> parts = new ArrayList<>();
    for (int from = 0; from < subsequences.size(); from += size) {
      parts.add(
          new ArrayList<>(subsequences.subList(from, Math.min(subsequences.size(), from + size))));
    }
    return parts;
  }
}
