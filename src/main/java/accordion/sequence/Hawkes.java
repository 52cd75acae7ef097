package accordion.sequence;

import static accordion.InputException.require;

import accordion.Internal;
import accordion.core.Archive;
import accordion.core.AtomicFile;
import accordion.core.Figures;
import accordion.core.Json;
import accordion.sequence.hawkes.HawkesFit;
import accordion.sequence.hawkes.HawkesJson;
import accordion.sequence.hawkes.HawkesState;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * A multivariate Hawkes process with exponential kernels. Type {@code k} has the base rate {@code
 * mu[k]}, to which each event of type {@code j} adds {@code alpha[k][j] * exp(-beta[k][j] * age)}.
 */
public final class Hawkes extends SequenceModel {
  static final String NAME = "hawkes";
  // Leaves room to sum rates without overflow.
  private static final double MAX_RATE = 1e100;

  private final double[] mu;
  // [excited type * types + exciting type]
  private final double[] alpha;
  private final double[] beta;

  @Internal
  public Hawkes(
      EventTypes types,
      double[] mu,
      double[] alpha,
      double[] beta,
      @Nullable Provenance provenance) {
    super(types, provenance);
    int count = types.count();
    require(mu.length == count, "There are %s types but %s values of mu.", count, mu.length);
    for (int k = 0; k < count; k++) {
      require(isRate(mu[k]), "mu[%s] is %s. A base rate must be from 0 to 1e100.", k, mu[k]);
      for (int j = 0; j < count; j++) {
        double jump = alpha[k * count + j];
        double decay = beta[k * count + j];
        require(isRate(jump), "alpha[%s][%s] is %s. A jump must be from 0 to 1e100.", k, j, jump);
        require(
            isRate(decay) && (jump == 0 || Double.isFinite(jump / decay)),
            "beta[%s][%s] is %s. A decay must be positive, and at most 1e100.",
            k,
            j,
            decay);
      }
    }
    this.mu = mu;
    this.alpha = alpha;
    this.beta = beta;
  }

  /** A process whose types are named "0", "1" and so on. */
  public static Hawkes of(double[] mu, double[][] alpha, double[][] beta) {
    return of(EventTypes.numbered(mu.length), mu, alpha, beta);
  }

  public static Hawkes of(EventTypes types, double[] mu, double[][] alpha, double[][] beta) {
    int count = types.count();
    return new Hawkes(
        types, mu.clone(), flat(alpha, "alpha", count), flat(beta, "beta", count), null);
  }

  /** Fits every base rate, jump and decay by penalised maximum likelihood. */
  public static Hawkes fit(Sequences training, FitOptions options) {
    return HawkesFit.fit(training, options);
  }

  static Hawkes read(Archive archive, EventTypes types, @Nullable Provenance provenance) {
    double[] alpha = archive.doubles("alpha.f64");
    double[] beta = archive.doubles("beta.f64");
    int pairs = types.count() * types.count();
    archive.check(alpha.length == pairs && beta.length == pairs, "a matrix has the wrong size");
    return new Hawkes(types, archive.doubles("mu.f64"), alpha, beta, provenance);
  }

  /** A name that ends in {@code .json} gets the JSON form, which has no provenance. */
  @Override
  public void save(Path file) {
    if (file.toString().toLowerCase(Locale.ROOT).endsWith(".json")) {
      String text = Json.write(new HawkesJson(types().names(), mu(), alpha(), beta()));
      AtomicFile.write(file, partial -> Files.writeString(partial, text + "\n"));
    } else {
      super.save(file);
    }
  }

  @Override
  void write(Archive archive) {
    archive.put("mu.f64", mu);
    archive.put("alpha.f64", alpha);
    archive.put("beta.f64", beta);
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public int parameterCount() {
    return mu.length + alpha.length + beta.length;
  }

  @Override
  public State start() {
    return new HawkesState(mu, alpha, beta);
  }

  public double[] mu() {
    return mu.clone();
  }

  public double[][] alpha() {
    return rows(alpha);
  }

  public double[][] beta() {
    return rows(beta);
  }

  /** {@code [k][j]}: the mean number of events of type k that one of type j causes directly. */
  public double[][] offspring() {
    double[] ratio = new double[alpha.length];
    Arrays.setAll(ratio, pair -> alpha[pair] == 0 ? 0 : alpha[pair] / beta[pair]);
    return rows(ratio);
  }

  /** The spectral radius of {@link #offspring}: the growth from one generation to the next. */
  public double branchingRatio() {
    var eigen = DecompositionFactory_DDRM.eig(mu.length, false);
    if (!eigen.decompose(new DMatrixRMaj(offspring()))) {
      throw new IllegalStateException("The eigenvalues of the offspring matrix did not converge");
    }
    return IntStream.range(0, mu.length)
        .mapToDouble(i -> eigen.getEigenvalue(i).getMagnitude())
        .max()
        .orElseThrow();
  }

  @Override
  public boolean isExplosive() {
    return branchingRatio() >= 1;
  }

  @Override
  public List<String> warnings() {
    double ratio = branchingRatio();
    if (ratio < 1) {
      return List.of();
    }
    return List.of(
        "The process is explosive: its branching ratio is "
            + Figures.of(ratio)
            + ", not below 1, so its rates grow without limit.");
  }

  private static boolean isRate(double value) {
    return value >= 0 && value <= MAX_RATE;
  }

  private static double[] flat(double[][] matrix, String name, int count) {
    require(
        matrix.length == count && Arrays.stream(matrix).allMatch(row -> row.length == count),
        "%s is ragged or of the wrong size. It needs %s rows of %s numbers, one for each type.",
        name,
        count,
        count);
    return Arrays.stream(matrix).flatMapToDouble(Arrays::stream).toArray();
  }

  private double[][] rows(double[] flat) {
    double[][] rows = new double[mu.length][];
    Arrays.setAll(rows, k -> Arrays.copyOfRange(flat, k * mu.length, (k + 1) * mu.length));
    return rows;
  }
}
