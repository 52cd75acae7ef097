package accordion.sequence.hawkes;

import accordion.core.FastExp;
import accordion.sequence.Hawkes;
import accordion.sequence.PointProcess.Bound;
import accordion.sequence.PointProcess.State;
import java.util.Arrays;

/** The excitation that is left between each pair of types of a {@link Hawkes} process. */
public final class HawkesState implements State {
  // An excitation this far below the base rate is lost in rounding, and needs no more exponentials.
  private static final double SPENT = 1e-17;

  private final int count;
  private final double[] mu;
  // These four are [excited type * count + exciting type].
  private final double[] alpha;
  private final double[] beta;
  private final double[] excitation;
  private final double[] decayed;
  // For each excited type, the wait that its row of `decayed` is for. Thinning, the integral and
  // the step that follows all ask for the same one.
  private final double[] decayedAt;

  public HawkesState(double[] mu, double[] alpha, double[] beta) {
    count = mu.length;
    this.mu = mu;
    this.alpha = alpha;
    this.beta = beta;
    excitation = new double[alpha.length];
    decayed = new double[alpha.length];
    decayedAt = new double[count];
  }

  @Override
  public State copy() {
    HawkesState copy = new HawkesState(mu, alpha, beta);
    System.arraycopy(excitation, 0, copy.excitation, 0, excitation.length);
    return copy;
  }

  @Override
  public double rates(double wait, int[] types, double[] out) {
    double total = 0;
    for (int k : types) {
      out[k] = rate(k, wait);
      total += out[k];
    }
    return total;
  }

  @Override
  public double integrals(double from, double to, int[] types, double[] out) {
    double total = 0;
    for (int k : types) {
      double[] atEnd = excitationAfter(k, to);
      double area = mu[k] == 0 ? 0 : mu[k] * (to - from);
      for (int pair = k * count; pair < (k + 1) * count; pair++) {
        if (excitation[pair] > 0) {
          double atStart = excitation[pair] * (from == 0 ? 1 : FastExp.of(-beta[pair] * from));
          double fall = beta[pair] * (to - from);
          // The difference loses its digits when the two ends are close.
          double lost = fall < 1e-3 ? -atStart * Math.expm1(-fall) : atStart - atEnd[pair];
          area += lost / beta[pair];
        }
      }
      out[k] = area;
      total += area;
    }
    return total;
  }

  /** No excitation is negative, so every rate only falls until the next event. */
  @Override
  public Bound bound(double from, int[] types) {
    double total = 0;
    for (int k : types) {
      total += rate(k, from);
    }
    return new Bound(total, Double.POSITIVE_INFINITY);
  }

  @Override
  public double timeScale() {
    double fastest = 0;
    for (int pair = 0; pair < excitation.length; pair++) {
      if (excitation[pair] > 0 && beta[pair] > fastest) {
        fastest = beta[pair];
      }
    }
    return 1 / fastest;
  }

  @Override
  public void advance(double wait) {
    for (int k = 0; k < count; k++) {
      double[] left = excitationAfter(k, wait);
      double spent = SPENT * mu[k];
      for (int pair = k * count; pair < (k + 1) * count; pair++) {
        excitation[pair] = left[pair] > spent ? left[pair] : 0;
      }
    }
    Arrays.fill(decayedAt, 0);
  }

  @Override
  public void observe(int type) {
    for (int pair = type; pair < excitation.length; pair += count) {
      excitation[pair] += alpha[pair];
    }
    Arrays.fill(decayedAt, 0);
  }

  private double rate(int k, double wait) {
    double[] left = excitationAfter(k, wait);
    double rate = mu[k];
    for (int pair = k * count; pair < (k + 1) * count; pair++) {
      rate += left[pair];
    }
    return rate;
  }

  /** An array whose row {@code k} holds the excitation left after {@code wait}. */
  private double[] excitationAfter(int k, double wait) {
    if (wait == 0) {
      return excitation;
    }
    if (decayedAt[k] != wait) {
      for (int pair = k * count; pair < (k + 1) * count; pair++) {
        decayed[pair] =
            excitation[pair] == 0 ? 0 : excitation[pair] * FastExp.of(-beta[pair] * wait);
      }
      decayedAt[k] = wait;
    }
    return decayed;
  }
}
