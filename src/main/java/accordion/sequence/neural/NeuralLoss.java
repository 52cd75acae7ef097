package accordion.sequence.neural;

import static accordion.sequence.neural.Lstm.CANDIDATE;
import static accordion.sequence.neural.Lstm.DECAY;
import static accordion.sequence.neural.Lstm.FORGET;
import static accordion.sequence.neural.Lstm.INPUT;
import static accordion.sequence.neural.Lstm.OUTPUT;
import static accordion.sequence.neural.Lstm.TARGET_FORGET;
import static accordion.sequence.neural.Lstm.TARGET_INPUT;

import accordion.core.FastExp;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * The negative log-likelihood of a batch of subsequences under an {@link Lstm}, and its gradient by
 * back-propagation through time. The subsequences advance together, so each step is a few matrix
 * products. The area under the rate is estimated without bias from stratified random times.
 */
final class NeuralLoss implements AutoCloseable {
  private static final int AREA_POINTS = 3;
  // Each gap is looked at in AREA_POINTS places, and last at its end.
  private static final int POINTS = AREA_POINTS + 1;

  private final Lstm network;
  private final int size;
  private final int rows;
  private final List<Step> steps = new ArrayList<>();

  private final List<DoubleMatrix> matrices = new ArrayList<>();
  private final DoubleMatrix recurrent;
  private final DoubleMatrix readout;
  private final DoubleMatrix byRecurrent;
  private final DoubleMatrix byReadout;
  private final DoubleMatrix stepHidden;
  private final DoubleMatrix stepGates;
  private final DoubleMatrix pointHidden;
  private final DoubleMatrix pointLogits;

  // [row * POINTS + point]. Going backward, `hidden` and `logits` turn into their gradients.
  private final double[] waits;
  private final double[][] left;
  private final double[][] squashed;
  private final double[][] hidden;
  private final double[][] logits;

  // [row]: gradients with respect to what one step hands the next.
  private final double[][] byGate;
  private final double[][] byHidden;
  private final double[][] byCell;
  private final double[][] byTarget;

  /** What the backward pass needs of one step, by row. */
  private final class Step {
    final double[][] hiddenBefore = new double[rows][size];
    final double[][] cellBefore = new double[rows][size];
    final double[][] targetBefore = new double[rows][size];
    final double[][] gate = new double[rows][network.gates];
    final double[][] cell = new double[rows][size];
    final double[][] target = new double[rows][size];
  }

  /** Batches hold at most {@code rows} subsequences. */
  NeuralLoss(Lstm network, int rows) {
    this.network = network;
    this.rows = rows;
    size = network.hidden;
    recurrent = matrix(size, network.gates);
    byRecurrent = matrix(size, network.gates);
    readout = matrix(network.types, size);
    byReadout = matrix(network.types, size);
    stepHidden = matrix(rows, size);
    stepGates = matrix(rows, network.gates);
    pointHidden = matrix(rows * POINTS, size);
    pointLogits = matrix(rows * POINTS, network.types);
    waits = new double[rows * POINTS];
    left = new double[rows * POINTS][size];
    squashed = new double[rows * POINTS][size];
    hidden = new double[rows * POINTS][size];
    logits = new double[rows * POINTS][network.types];
    byGate = new double[rows][network.gates];
    byHidden = new double[rows][size];
    byCell = new double[rows][size];
    byTarget = new double[rows][size];
  }

  private DoubleMatrix matrix(int height, int width) {
    DoubleMatrix matrix = new DoubleMatrix(height, width);
    matrices.add(matrix);
    return matrix;
  }

  /**
   * The summed loss. With a {@code gradient} to fill, this is the training loss, in which a
   * sequence's first event also counts when its start is unknown, as if it came after a typical
   * gap: nothing else would teach the rates of an empty history.
   */
  double evaluate(
      List<Subsequence> batch, UniformRandomProvider random, double @Nullable [] gradient) {
    recurrent.set(network.weights, network.recurrentAt);
    readout.set(network.weights, network.readoutAt);
    int length = batch.stream().mapToInt(Subsequence::steps).max().orElse(0);
    for (int t = 0; t < length; t++) {
      forward(batch, t);
    }
    double[] sums = gradient == null ? new double[network.weights.length] : gradient;
    Arrays.fill(sums, 0);
    byRecurrent.clear();
    byReadout.clear();
    List.of(byHidden, byCell, byTarget).forEach(NeuralLoss::clear);
    double loss = 0;
    for (int t = length - 1; t >= 0; t--) {
      loss += score(batch, t, random, gradient != null, sums);
      if (gradient != null) {
        backward(batch, t, gradient);
      }
    }
    byRecurrent.get(sums, network.recurrentAt);
    byReadout.get(sums, network.readoutAt);
    return loss;
  }

  private void forward(List<Subsequence> batch, int t) {
    if (t == steps.size()) {
      steps.add(new Step());
    }
    Step step = steps.get(t);
    for (int b = 0; b < batch.size() && t > 0; b++) {
      if (t < batch.get(b).steps()) {
        Step last = steps.get(t - 1);
        look(last, b, b * POINTS, batch.get(b).gaps()[t - 1]);
        for (int j = 0; j < size; j++) {
          double target = last.target[b][j];
          step.hiddenBefore[b][j] = hidden[b * POINTS][j];
          step.cellBefore[b][j] = target + (last.cell[b][j] - target) * left[b * POINTS][j];
          step.targetBefore[b][j] = target;
        }
      }
    }
    stepHidden.set(step.hiddenBefore);
    stepGates.setProduct(stepHidden, recurrent);
    stepGates.get(step.gate);
    for (int b = 0; b < batch.size(); b++) {
      if (t < batch.get(b).steps()) {
        System.arraycopy(step.cellBefore[b], 0, step.cell[b], 0, size);
        System.arraycopy(step.targetBefore[b], 0, step.target[b], 0, size);
        network.update(input(batch.get(b), t), step.gate[b], step.cell[b], step.target[b]);
      }
    }
  }

  private int input(Subsequence subsequence, int t) {
    return t == 0 ? network.opening() : subsequence.types()[t - 1];
  }

  /** Fills {@code point} with row {@code b}'s hidden layer after {@code wait}. */
  private void look(Step step, int b, int point, double wait) {
    double[] gate = step.gate[b];
    double[] cell = step.cell[b];
    double[] target = step.target[b];
    waits[point] = wait;
    for (int j = 0; j < size; j++) {
      left[point][j] = FastExp.of(-gate[DECAY * size + j] * wait);
    }
    for (int j = 0; j < size; j++) {
      squashed[point][j] = Lstm.tanh(target[j] + (cell[j] - target[j]) * left[point][j]);
      hidden[point][j] = gate[OUTPUT * size + j] * squashed[point][j];
    }
  }

  /** The loss of the gaps that follow step {@code t}. Leaves the logits' gradient in place. */
  private double score(
      List<Subsequence> batch,
      int t,
      UniformRandomProvider random,
      boolean training,
      double[] sums) {
    boolean[] scored = new boolean[rows];
    for (int b = 0; b < batch.size(); b++) {
      Subsequence subsequence = batch.get(b);
      if (t < subsequence.steps()) {
        boolean opening = training && t == 0 && subsequence.opensSequence();
        scored[b] = opening || t >= subsequence.given();
        double gap = opening ? -Math.log(1 - random.nextDouble()) : subsequence.gaps()[t];
        for (int p = 0; p < AREA_POINTS; p++) {
          look(steps.get(t), b, b * POINTS + p, gap * (p + random.nextDouble()) / AREA_POINTS);
        }
        look(steps.get(t), b, b * POINTS + AREA_POINTS, gap);
      }
    }
    pointHidden.set(hidden);
    pointLogits.setProductWithTranspose(pointHidden, readout);
    pointLogits.get(logits);
    double[] scales = network.scales();
    double loss = 0;
    for (int b = 0; b < rows; b++) {
      int end = b * POINTS + AREA_POINTS;
      if (scored[b]) {
        for (int point = b * POINTS; point < end; point++) {
          loss += area(logits[point], waits[end] / AREA_POINTS, scales, sums);
        }
        loss += events(batch.get(b), t, logits[end], sums);
      } else {
        clear(Arrays.copyOfRange(logits, b * POINTS, end + 1));
      }
    }
    return loss;
  }

  private double area(double[] logit, double width, double[] scales, double[] sums) {
    double area = 0;
    for (int k = 0; k < logit.length; k++) {
      double x = logit[k] + network.weights[network.biasAt + k];
      double part = width * scales[k] * Lstm.softplus(x);
      area += part;
      logit[k] = width * scales[k] * Lstm.sigmoid(x);
      sums[network.biasAt + k] += logit[k];
      sums[network.logScaleAt + k] += part;
    }
    return area;
  }

  private double events(Subsequence subsequence, int t, double[] logit, double[] sums) {
    double[] product = logit.clone();
    Arrays.fill(logit, 0);
    double loss = 0;
    for (int event = t, end = t + subsequence.eventsAt(t); event < end; event++) {
      int k = subsequence.types()[event];
      double x = product[k] + network.weights[network.biasAt + k];
      double softplus = Lstm.softplus(x);
      double slope = -Lstm.sigmoid(x) / softplus;
      loss -= network.weights[network.logScaleAt + k] + Math.log(softplus);
      logit[k] += slope;
      sums[network.biasAt + k] += slope;
      sums[network.logScaleAt + k]--;
    }
    return loss;
  }

  private void backward(List<Subsequence> batch, int t, double[] gradient) {
    Step step = steps.get(t);
    pointLogits.set(logits);
    byReadout.addTransposedProduct(pointLogits, pointHidden);
    pointHidden.setProduct(pointLogits, readout);
    pointHidden.get(hidden);
    clear(byGate);
    for (int b = 0; b < batch.size(); b++) {
      if (t < batch.get(b).steps()) {
        backThroughGap(step, b, batch.get(b).gaps()[t]);
        backThroughEvent(step, b);
        int input = input(batch.get(b), t) * network.gates;
        for (int g = 0; g < network.gates; g++) {
          gradient[input + g] += byGate[b][g];
        }
      }
    }
    stepGates.set(byGate);
    stepHidden.set(step.hiddenBefore);
    byRecurrent.addTransposedProduct(stepHidden, stepGates);
    stepHidden.setProductWithTranspose(stepGates, recurrent);
    stepHidden.get(byHidden);
  }

  /** From the points of a gap and from the next step, back to the state just after the event. */
  private void backThroughGap(Step step, int b, double gap) {
    double[] byNextCell = byCell[b].clone();
    double[] none = new double[size];
    Arrays.fill(byCell[b], 0);
    int end = b * POINTS + AREA_POINTS;
    for (int point = b * POINTS; point <= end; point++) {
      backThroughPoint(step, b, point, hidden[point], none);
    }
    // An opening's scored gap is made up, and the next step starts elsewhere.
    if (waits[end] != gap) {
      look(step, b, end, gap);
    }
    backThroughPoint(step, b, end, byHidden[b], byNextCell);
  }

  private void backThroughPoint(Step step, int b, int point, double[] byLayer, double[] byDecayed) {
    for (int j = 0; j < size; j++) {
      double tanh = squashed[point][j];
      double share = left[point][j];
      double slope =
          byDecayed[j] + byLayer[j] * step.gate[b][OUTPUT * size + j] * (1 - tanh * tanh);
      byGate[b][OUTPUT * size + j] += byLayer[j] * tanh;
      byGate[b][DECAY * size + j] -=
          slope * (step.cell[b][j] - step.target[b][j]) * share * waits[point];
      byCell[b][j] += slope * share;
      byTarget[b][j] += slope * (1 - share);
    }
  }

  /** Back through {@link Lstm#update}. */
  private void backThroughEvent(Step step, int b) {
    double[] gate = step.gate[b];
    double[] by = byGate[b];
    for (int j = 0; j < size; j++) {
      double candidate = gate[CANDIDATE * size + j];
      double cell = byCell[b][j];
      double target = byTarget[b][j];
      by[INPUT * size + j] = cell * candidate;
      by[FORGET * size + j] = cell * step.cellBefore[b][j];
      by[TARGET_INPUT * size + j] = target * candidate;
      by[TARGET_FORGET * size + j] = target * step.targetBefore[b][j];
      by[CANDIDATE * size + j] =
          (cell * gate[INPUT * size + j] + target * gate[TARGET_INPUT * size + j])
              * (1 - candidate * candidate);
      by[DECAY * size + j] *= 1 - FastExp.of(-gate[DECAY * size + j]);
      byCell[b][j] = cell * gate[FORGET * size + j];
      byTarget[b][j] = target * gate[TARGET_FORGET * size + j];
    }
    for (int g = 0; g < CANDIDATE * size; g++) {
      by[g] *= gate[g] * (1 - gate[g]);
    }
  }

  private static void clear(double[][] values) {
    for (double[] row : values) {
      Arrays.fill(row, 0);
    }
  }

  @Override
  public void close() {
    matrices.forEach(DoubleMatrix::close);
  }
}
