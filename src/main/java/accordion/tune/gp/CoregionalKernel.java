package accordion.tune.gp;

/**
 * The intrinsic coregionalisation model (Letham and Bakshy 2019, equation 3) over an ARD RBF
 * kernel, plus a random constant for each task.
 *
 * @param tasks B, the covariance of the tasks' response surfaces
 * @param levels the covariance of the tasks' constants
 */
public record CoregionalKernel(double[] lengthscales, double[][] tasks, double[][] levels) {
  /** A point of the unit cube on one task. */
  record Site(int task, double[] x) {}

  double covariance(Site a, Site b) {
    return tasks[a.task][b.task] * correlation(a.x, b.x) + levels[a.task][b.task];
  }

  public double variance(int task) {
    return tasks[task][task] + levels[task][task];
  }

  double correlation(double[] a, double[] b) {
    double squares = 0;
    for (int j = 0; j < a.length; j++) {
      double distance = (a[j] - b[j]) / lengthscales[j];
      squares += distance * distance;
    }
    return Math.exp(-0.5 * squares);
  }
}
