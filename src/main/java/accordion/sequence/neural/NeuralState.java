package accordion.sequence.neural;

import accordion.core.FastExp;
import accordion.sequence.NeuralHawkes;
import accordion.sequence.PointProcess.Bound;
import accordion.sequence.PointProcess.State;
import accordion.sequence.numeric.Quadrature;
import java.util.Arrays;

/** The cells of a {@link NeuralHawkes} process. One path is too little work for ND4J. */
public final class NeuralState implements State {
  // After this many time constants a cell is at its target, to the last digit.
  private static final double SETTLED = 40;

  private final Lstm network;
  private final int size;
  private final double timeUnit;
  private final double[] scales;
  // A row to an array, since the JIT vectorises a loop only when its arrays share an index.
  private final double[][] recurrent;

  private final double[] gate;
  private final double[] cell;
  private final double[] target;
  private double fastestDecay;
  private double slowestDecay;

  // The hidden layer at the two waits asked for last: thinning reuses both ends of its window.
  private final double[][] layers;
  private final double[] layerWaits = {Double.NaN, Double.NaN};
  private int newest;

  public NeuralState(Lstm network, double timeUnit) {
    this(network, timeUnit, network.scales(), network.recurrentRows());
    Arrays.setAll(scales, k -> scales[k] / timeUnit);
    observe(network.opening());
  }

  private NeuralState(Lstm network, double timeUnit, double[] scales, double[][] recurrent) {
    this.network = network;
    this.timeUnit = timeUnit;
    this.scales = scales;
    this.recurrent = recurrent;
    size = network.hidden;
    gate = new double[network.gates];
    cell = new double[size];
    target = new double[size];
    layers = new double[2][size];
  }

  @Override
  public State copy() {
    NeuralState copy = new NeuralState(network, timeUnit, scales, recurrent);
    System.arraycopy(gate, 0, copy.gate, 0, gate.length);
    System.arraycopy(cell, 0, copy.cell, 0, size);
    System.arraycopy(target, 0, copy.target, 0, size);
    copy.fastestDecay = fastestDecay;
    copy.slowestDecay = slowestDecay;
    return copy;
  }

  @Override
  public double rates(double wait, int[] types, double[] out) {
    double[] layer = hiddenAt(wait);
    double total = 0;
    for (int k : types) {
      out[k] = rate(k, layer);
      total += out[k];
    }
    return total;
  }

  @Override
  public double integrals(double from, double to, int[] types, double[] out) {
    for (int k : types) {
      out[k] = 0;
    }
    double total = 0;
    double start = from;
    while (start < to && types.length > 0) {
      if (isSettled(start) || Double.isInfinite(to)) {
        return total + addArea(to - start, Double.POSITIVE_INFINITY, types, out);
      }
      double end = Math.min(to, start + Quadrature.width(start, timeScale()));
      for (int node = 0; node < Quadrature.NODES; node++) {
        double wait = start + (end - start) * Quadrature.place(node);
        total += addArea((end - start) * Quadrature.weight(node), wait, types, out);
      }
      start = end;
    }
    return total;
  }

  /**
   * A cell moves one way, toward its target, and tanh is increasing, so within a window each hidden
   * unit stays between its values at the two ends. Each term of a type's readout is therefore at
   * most the larger of its two end values, and softplus is increasing too. The window is kept short
   * because units that cancel make this loose.
   */
  @Override
  public Bound bound(double from, int[] types) {
    double until =
        isSettled(from) ? Double.POSITIVE_INFINITY : from + Quadrature.width(from, timeScale());
    double[] first = hiddenAt(from);
    double[] last = hiddenAt(until);
    double[] weights = network.weights;
    double total = 0;
    for (int k : types) {
      int row = network.readoutAt + k * size;
      double sum = 0;
      for (int j = 0; j < size; j++) {
        // Twice the larger term, without a branch.
        double weight = weights[row + j];
        sum += weight * (first[j] + last[j]) + Math.abs(weight * (first[j] - last[j]));
      }
      total += scales[k] * Lstm.softplus(weights[network.biasAt + k] + sum / 2);
    }
    return new Bound(total, until);
  }

  @Override
  public double timeScale() {
    return timeUnit / fastestDecay;
  }

  @Override
  public void advance(double wait) {
    double[] layer = hiddenAt(wait);
    for (int j = 0; j < size; j++) {
      cell[j] = cellAt(j, wait / timeUnit);
    }
    layerWaits[0] = layer == layers[0] ? 0 : Double.NaN;
    layerWaits[1] = layer == layers[1] ? 0 : Double.NaN;
  }

  @Override
  public void observe(int type) {
    double[] layer = hiddenAt(0);
    Arrays.fill(gate, 0);
    for (int j = 0; j < size; j++) {
      double[] row = recurrent[j];
      double unit = layer[j];
      for (int g = 0; g < gate.length; g++) {
        gate[g] += unit * row[g];
      }
    }
    network.update(type, gate, cell, target);
    fastestDecay = 0;
    slowestDecay = Double.POSITIVE_INFINITY;
    for (int j = 0; j < size; j++) {
      fastestDecay = Math.max(fastestDecay, gate[Lstm.DECAY * size + j]);
      slowestDecay = Math.min(slowestDecay, gate[Lstm.DECAY * size + j]);
    }
    Arrays.fill(layerWaits, Double.NaN);
  }

  private boolean isSettled(double wait) {
    return wait / timeUnit * slowestDecay > SETTLED;
  }

  private double addArea(double width, double wait, int[] types, double[] out) {
    double[] layer = hiddenAt(wait);
    double total = 0;
    for (int k : types) {
      double area = width * rate(k, layer);
      out[k] += area;
      total += area;
    }
    return total;
  }

  private double rate(int k, double[] layer) {
    double[] weights = network.weights;
    int row = network.readoutAt + k * size;
    double sum = weights[network.biasAt + k];
    for (int j = 0; j < size; j++) {
      sum += weights[row + j] * layer[j];
    }
    return scales[k] * Lstm.softplus(sum);
  }

  /** Valid until two other waits have been asked for. */
  private double[] hiddenAt(double wait) {
    if (layerWaits[newest] != wait) {
      newest = 1 - newest;
    }
    double[] layer = layers[newest];
    if (layerWaits[newest] != wait) {
      double time = wait / timeUnit;
      for (int j = 0; j < size; j++) {
        layer[j] = cellAt(j, time);
      }
      for (int j = 0; j < size; j++) {
        layer[j] = gate[Lstm.OUTPUT * size + j] * Lstm.tanh(layer[j]);
      }
      layerWaits[newest] = wait;
    }
    return layer;
  }

  private double cellAt(int j, double time) {
    return time == 0
        ? cell[j]
        : target[j] + (cell[j] - target[j]) * FastExp.of(-gate[Lstm.DECAY * size + j] * time);
  }
}
