package accordion.bench;

import accordion.core.Seeds;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.model.response.Responder;
import accordion.tensor.Forward;
import accordion.tensor.WeightedSampler;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import org.apache.commons.rng.UniformRandomProvider;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** The kernels of one simulated visit, in microseconds on one thread. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Fork(1)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 3, time = 1)
public class KernelSpeed {
  private static final int ROWS = 256;

  private final Parts parts = Synthetic.model(ROWS, Synthetic.ITEMS).parts();
  private final Imitator imitator = parts.imitators().get(0);
  private final Forward forward = new Forward(imitator.network().output());
  private final Responder responder = new Responder(parts.response(), Responder.Hidden.DRAWN);
  private final UniformRandomProvider random = Seeds.stream(1, 1);
  private final float[] weights = new float[Synthetic.ITEMS];
  private final WeightedSampler sampler = new WeightedSampler(Synthetic.ITEMS);

  @Setup
  public void weigh() {
    imitator.weights(parts.states().get(0), weights);
  }

  @Benchmark
  @OperationsPerInvocation(ROWS)
  public float[] bagAndProduct() {
    forward.clear();
    parts
        .states()
        .forEach(
            user ->
                imitator
                    .network()
                    .activate(user.responses.bag, 0, user.responses.bagSize, forward.add()));
    forward.get(0, weights);
    return weights;
  }

  @Benchmark
  public float[] exponentials() {
    Arrays.fill(weights, 0);
    imitator.weigh(weights);
    return weights;
  }

  @Benchmark
  public int draws() {
    sampler.fill(weights);
    int sum = 0;
    for (int slot = 0; slot < Synthetic.SLATE; slot++) {
      sum += sampler.find(random.nextDouble());
    }
    return sum;
  }

  @Benchmark
  public double responses() {
    responder.beginVisit(parts.states().get(random.nextInt(ROWS)), parts.end());
    double sum = 0;
    for (int slot = 0; slot < Synthetic.SLATE; slot++) {
      sum += responder.probability(random.nextInt(Synthetic.ITEMS));
    }
    return sum;
  }
}
