package accordion.core;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * Unconstrained minimisation by limited-memory BFGS with a backtracking line search. A step into a
 * region where the objective is not finite is shortened, so the result is never worse than the
 * start. Hipparchus has no quasi-Newton method of this kind.
 */
public final class Lbfgs {
  private static final int MEMORY = 20;
  private static final int QUIET_STEPS = 3;
  private static final double ARMIJO = 1e-4;

  /** A differentiable function. */
  public interface Objective {
    /** Returns the value at {@code x} and adds the gradient to {@code gradient}, which is zero. */
    double evaluate(double[] x, double[] gradient);
  }

  /** A point with the objective's value and gradient there. */
  public record Point(double[] x, double value, double[] gradient) {}

  private record Curvature(double[] step, double[] change, double product) {}

  private Lbfgs() {}

  /** Stops after {@code iterations}, or when three steps in a row gain under {@code tolerance}. */
  public static Point minimize(
      Objective objective, double[] start, int iterations, double tolerance) {
    double[] scale = new double[start.length];
    Arrays.fill(scale, 1);
    return minimize(objective, start, scale, iterations, tolerance);
  }

  /** The same, where {@code scale} guesses the diagonal of the inverse Hessian. */
  public static Point minimize(
      Objective objective, double[] start, double[] scale, int iterations, double tolerance) {
    return minimize(objective, start, vector -> times(scale, vector), iterations, tolerance, false);
  }

  /**
   * The same, where {@code scale} multiplies by a guess of the whole inverse Hessian. With so good
   * a guess, it also stops after one such step if the next promises no more.
   */
  public static Point minimize(
      Objective objective,
      double[] start,
      UnaryOperator<double[]> scale,
      int iterations,
      double tolerance) {
    return minimize(objective, start, scale, iterations, tolerance, true);
  }

  private static Point minimize(
      Objective objective,
      double[] start,
      UnaryOperator<double[]> scale,
      int iterations,
      double tolerance,
      boolean trustsScale) {
    Point point = at(objective, start.clone());
    List<Curvature> memory = new ArrayList<>();
    for (int i = 0, quiet = 0; i < iterations && quiet < QUIET_STEPS; i++) {
      double[] direction = direction(point.gradient, scale, memory);
      if (trustsScale && quiet > 0 && -dot(point.gradient, direction) < tolerance) {
        break;
      }
      Point next = search(objective, point, direction);
      if (!(next.value < point.value)) {
        if (memory.isEmpty()) {
          break;
        }
        memory.clear();
        quiet++;
        continue;
      }
      double[] step = plus(next.x, -1, point.x);
      double[] change = plus(next.gradient, -1, point.gradient);
      double product = dot(step, change);
      if (product > 1e-10 * Math.sqrt(dot(step, step) * dot(change, change))) {
        memory.add(new Curvature(step, change, product));
        if (memory.size() > MEMORY) {
          memory.remove(0);
        }
      } else {
        memory.clear();
      }
      quiet = point.value - next.value < tolerance ? quiet + 1 : 0;
      point = next;
    }
    return point;
  }

  private static double[] direction(
      double[] gradient, UnaryOperator<double[]> scale, List<Curvature> memory) {
    double[] q = plus(new double[gradient.length], -1, gradient);
    double[] alpha = new double[memory.size()];
    for (int k = memory.size() - 1; k >= 0; k--) {
      alpha[k] = dot(memory.get(k).step, q) / memory.get(k).product;
      q = plus(q, -alpha[k], memory.get(k).change);
    }
    double gamma = 1;
    if (!memory.isEmpty()) {
      Curvature last = memory.get(memory.size() - 1);
      gamma = last.product / dot(last.change, scale.apply(last.change));
    }
    q = plus(new double[q.length], gamma, scale.apply(q));
    for (int k = 0; k < memory.size(); k++) {
      double beta = dot(memory.get(k).change, q) / memory.get(k).product;
      q = plus(q, alpha[k] - beta, memory.get(k).step);
    }
    return q;
  }

  /** Returns {@code from} itself when no step along {@code direction} helps. */
  private static Point search(Objective objective, Point from, double[] direction) {
    double slope = dot(from.gradient, direction);
    double longest = Arrays.stream(direction).map(Math::abs).max().orElse(0);
    // Parameters are on a log or unit scale, where a longer move is rarely right.
    double length = Math.min(1, 2 / longest);
    for (int tries = 0; tries < 25 && slope < 0; tries++) {
      Point trial = at(objective, plus(from.x, length, direction));
      if (trial.value <= from.value + ARMIJO * length * slope) {
        return trial;
      }
      double parabola = -slope * length / (2 * (trial.value - from.value - slope * length));
      length *= parabola > 0.1 ? Math.min(parabola, 0.5) : 0.1;
    }
    return from;
  }

  private static Point at(Objective objective, double[] x) {
    double[] gradient = new double[x.length];
    double value = objective.evaluate(x, gradient);
    boolean finite = Double.isFinite(value) && Double.isFinite(dot(gradient, gradient));
    return new Point(x, finite ? value : Double.POSITIVE_INFINITY, gradient);
  }

  private static double[] plus(double[] a, double factor, double[] b) {
    double[] sum = new double[a.length];
    Arrays.setAll(sum, i -> a[i] + factor * b[i]);
    return sum;
  }

  private static double[] times(double[] a, double[] b) {
    double[] product = new double[a.length];
    Arrays.setAll(product, i -> a[i] * b[i]);
    return product;
  }

  private static double dot(double[] a, double[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += a[i] * b[i];
    }
    return sum;
  }
}
