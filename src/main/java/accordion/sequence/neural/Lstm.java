package accordion.sequence.neural;

import accordion.core.FastExp;

/**
 * The weights and equations of a continuous-time LSTM, which training and inference share.
 *
 * <p>An event sets each cell to a value and gives it a target and a decay. Until the next event,
 * {@code hidden(t) = output * tanh(target + (cell - target) * exp(-decay * t))}, and type {@code k}
 * has the rate {@code scale[k] * softplus(readout[k] . hidden(t) + bias[k])}.
 */
public final class Lstm {
  // The blocks of one row of gates, each as wide as the hidden layer.
  static final int INPUT = 0;
  static final int FORGET = 1;
  static final int TARGET_INPUT = 2;
  static final int TARGET_FORGET = 3;
  static final int OUTPUT = 4;
  static final int CANDIDATE = 5;
  static final int DECAY = 6;
  static final int BLOCKS = 7;

  final int types;
  public final int hidden;
  final int gates;

  // The parts of `weights`. It opens with [types + 1, gates] inputs; the last row starts a history.
  final int recurrentAt; // [hidden, gates]
  public final int readoutAt; // [types, hidden]
  public final int biasAt; // [types]
  final int logScaleAt; // [types]
  public final double[] weights;

  public Lstm(int types, int hidden) {
    this.types = types;
    this.hidden = hidden;
    gates = BLOCKS * hidden;
    recurrentAt = (types + 1) * gates;
    readoutAt = recurrentAt + hidden * gates;
    biasAt = readoutAt + types * hidden;
    logScaleAt = biasAt + types;
    weights = new double[logScaleAt + types];
  }

  /** The input that opens every history. */
  int opening() {
    return types;
  }

  double[][] recurrentRows() {
    double[][] rows = new double[hidden][gates];
    for (int j = 0; j < hidden; j++) {
      System.arraycopy(weights, recurrentAt + j * gates, rows[j], 0, gates);
    }
    return rows;
  }

  double[] scales() {
    double[] scales = new double[types];
    for (int k = 0; k < types; k++) {
      scales[k] = FastExp.of(weights[logScaleAt + k]);
    }
    return scales;
  }

  /**
   * Takes in one event. {@code gate} arrives holding the recurrent product and leaves activated;
   * {@code cell} and {@code target} go from just before the event to just after it.
   */
  void update(int input, double[] gate, double[] cell, double[] target) {
    for (int g = 0; g < gates; g++) {
      gate[g] += weights[input * gates + g];
    }
    for (int g = 0; g < CANDIDATE * hidden; g++) {
      gate[g] = sigmoid(gate[g]);
    }
    for (int j = 0; j < hidden; j++) {
      double candidate = tanh(gate[CANDIDATE * hidden + j]);
      gate[CANDIDATE * hidden + j] = candidate;
      gate[DECAY * hidden + j] = softplus(gate[DECAY * hidden + j]);
      cell[j] = gate[FORGET * hidden + j] * cell[j] + gate[INPUT * hidden + j] * candidate;
      target[j] =
          gate[TARGET_FORGET * hidden + j] * target[j]
              + gate[TARGET_INPUT * hidden + j] * candidate;
    }
  }

  static double sigmoid(double x) {
    return 1 / (1 + FastExp.of(-x));
  }

  // Math.tanh and Math.log1p are native calls in Java 17, and several times slower.
  static double tanh(double x) {
    return 1 - 2 / (1 + FastExp.of(2 * x));
  }

  /** Always above zero. */
  static double softplus(double x) {
    if (x > 36) {
      return x;
    }
    double e = FastExp.of(x < -200 ? -200 : x);
    return x < -12 ? e - e * e / 2 : Math.log(1 + e);
  }
}
