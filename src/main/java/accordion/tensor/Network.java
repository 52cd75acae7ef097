package accordion.tensor;

import accordion.core.Seeds;
import accordion.core.Workers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.deeplearning4j.nn.conf.MultiLayerConfiguration;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.deeplearning4j.nn.weights.WeightInit;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.learning.config.Adam;

/**
 * A network in training: a DL4J {@link MultiLayerNetwork} of a bag layer and a head. Each step is
 * split over a fixed number of replicas that share the parameters, so that it runs in parallel and
 * its result does not depend on the number of threads. Over a large catalogue a step costs what its
 * batch does, whatever the number of items.
 */
public final class Network implements AutoCloseable {
  /** With more items, Adam steps on only the rows that a batch touched. */
  static final int LARGEST_DENSE = 16_384;

  private static final int CPU_ROWS = 256;
  private static final int GPU_ROWS = 1024;
  private static final int EXAMPLES_FOR_FOUR_REPLICAS = 500_000;
  private static final Adam ADAM = new Adam();

  private final Batch.Examples examples;
  private final Workers workers;
  private final int inputs;
  private final int outputs;
  private final int rowsPerReplica;
  private final Matrix parameters;
  private final Matrix mean;
  private final Matrix square;
  private final List<Replica> replicas = new ArrayList<>();
  private final List<Matrix> gradients = new ArrayList<>();
  // [layers] over a large catalogue, where there are no dense gradients.
  private final List<LazyAdam> lazy = new ArrayList<>();

  /** A network for {@code size} examples, which are {@code Slates} or {@code Scored}. */
  public Network(Weights start, Batch.Examples examples, int size, Workers workers) {
    this.examples = examples;
    this.workers = workers;
    inputs = start.embedding().length;
    outputs = start.output().length;
    boolean gpu = Backend.isGpu();
    int count = gpu ? 1 : size < EXAMPLES_FOR_FOUR_REPLICAS ? 2 : 4;
    // A small training set needs small batches to get enough steps.
    rowsPerReplica = Math.max(16, Math.min(gpu ? GPU_ROWS : CPU_ROWS, size / (64 * count)));
    parameters = new Matrix(inputs + outputs, start.hidden());
    mean = new Matrix(inputs + outputs, start.hidden());
    square = new Matrix(inputs + outputs, start.hidden());
    if (Math.max(inputs - 1, outputs) > LARGEST_DENSE) {
      lazy.add(new LazyAdam(parameters, mean, square, 0, inputs));
      lazy.add(new LazyAdam(parameters, mean, square, inputs, outputs));
    }
    for (int i = 0; i < count; i++) {
      replicas.add(new Replica(start.hidden()));
    }
    load(start);
  }

  private final class Replica {
    final Batch batch = new Batch();
    final Matrix hiddenGradient = new Matrix(1, 1);
    final MultiLayerNetwork network;
    final BagLayer bag;
    final TableLayer.Head head;
    final List<RowGradient> sparse = new ArrayList<>();

    Replica(int hidden) {
      MultiLayerConfiguration configuration =
          new NeuralNetConfiguration.Builder()
              .dataType(DataType.FLOAT)
              .updater(ADAM)
              .weightInit(WeightInit.ZERO)
              .list()
              .layer(new TableLayer(inputs, hidden, BagLayer::new))
              .layer(new TableLayer(outputs, hidden, Network.this::head))
              .build();
      network = new MultiLayerNetwork(configuration);
      network.init(parameters.array().reshape(1, (long) (inputs + outputs) * hidden), false);

      bag = (BagLayer) network.getLayer(0);
      head = (TableLayer.Head) network.getLayer(1);
      if (lazy.isEmpty()) {
        network.initGradientsView();
        gradients.add(Matrix.over(network.getGradientsViewArray(), inputs + outputs, hidden));
      } else {
        for (TableLayer.Running layer : List.of(bag, head)) {
          layer.sparse = new RowGradient();
          sparse.add(layer.sparse);
        }
      }
    }

    double run(int[] chosen, long seed, boolean learn) {
      sparse.forEach(gradient -> gradient.rows = new int[0]);
      if (chosen.length == 0) {
        return 0;
      }
      batch.fill(examples, chosen, seed);
      Matrix hidden = bag.forward(batch);
      if (!learn) {
        return head.loss(batch, hidden, null);
      }
      double loss = head.loss(batch, hidden, hiddenGradient.shape(hidden.rows(), hidden.columns()));
      bag.backward(batch, hiddenGradient);
      return loss;
    }
  }

  private TableLayer.Head head(NeuralNetConfiguration conf) {
    return examples instanceof Batch.Slates slates
        ? new SoftmaxLayer(conf, slates)
        : new DotLayer(conf, (Batch.Scored) examples);
  }

  private Kernels kernels() {
    return replicas.get(0).bag.kernels;
  }

  /** Sets the parameters. */
  public void load(Weights weights) {
    kernels()
        .upload(
            Stream.concat(Arrays.stream(weights.embedding()), Arrays.stream(weights.output()))
                .toArray(float[][]::new),
            parameters);
  }

  public Weights weights() {
    return read(parameters);
  }

  private Weights read(Matrix matrix) {
    float[][] rows = new float[matrix.rows()][matrix.columns()];
    Kernels.Download download = kernels().download(matrix);
    for (int row = 0; row < rows.length; row++) {
      download.get(row, rows[row]);
    }
    return new Weights(
        Arrays.copyOfRange(rows, 0, inputs), Arrays.copyOfRange(rows, inputs, rows.length));
  }

  /**
   * One pass of Adam over these examples, in order, from fresh moments.
   *
   * @param decay the L2 penalty's weight beside one example's loss
   * @param done hears the number of examples finished
   */
  public void train(int[] order, double rate, double decay, long seed, IntConsumer done) {
    mean.array().assign(0);
    square.array().assign(0);
    int batch = rowsPerReplica * replicas.size();
    for (int from = 0, step = 1; from < order.length; from += batch, step++) {
      run(order, from, seed, true);
      double correction =
          Math.sqrt(1 - Math.pow(ADAM.getBeta2(), step)) / (1 - Math.pow(ADAM.getBeta1(), step));
      // The rate falls to a tenth by the end, which takes most of the noise out of the weights.
      double falling = 1 - 0.9 * from / order.length;
      update(
          new Kernels.Step(
              (float) (rate * correction * falling),
              (float) ADAM.getBeta1(),
              (float) ADAM.getBeta2(),
              1e-6f,
              1f / batch,
              (float) decay));
      done.accept(Math.min(order.length, from + batch));
    }
  }

  private void update(Kernels.Step step) {
    if (!lazy.isEmpty()) {
      workers.run(
          lazy.size(),
          layer ->
              lazy.get(layer)
                  .step(
                      step, replicas.stream().map(replica -> replica.sparse.get(layer)).toList()));
      return;
    }
    int count = replicas.size();
    long rows = parameters.rows();
    workers.run(
        count,
        part -> {
          int from = (int) (rows * part / count);
          int to = (int) (rows * (part + 1) / count);
          replicas.get(part).bag.kernels.adam(step, parameters, gradients, mean, square, from, to);
        });
  }

  /** The summed loss of these examples. */
  public double loss(int[] chosen) {
    double loss = 0;
    for (int from = 0; from < chosen.length; from += rowsPerReplica * replicas.size()) {
      loss += run(chosen, from, 0, false);
    }
    return loss;
  }

  /** The gradient of {@link #loss}, for checks on a network that is not being trained. */
  Weights gradient(int[] chosen) {
    gradients.forEach(gradient -> gradient.array().assign(0));
    replicas.get(0).run(chosen, Seeds.derive(0, 0), true);
    if (lazy.isEmpty()) {
      return read(gradients.get(0));
    }
    try (Matrix whole = new Matrix(parameters.rows(), parameters.columns())) {
      for (int layer = 0; layer < lazy.size(); layer++) {
        RowGradient part = replicas.get(0).sparse.get(layer);
        int first = layer * inputs;
        kernels()
            .scatter(
                part.values, Arrays.stream(part.rows).map(row -> first + row).toArray(), whole);
      }
      return read(whole);
    }
  }

  private double run(int[] order, int from, long seed, boolean learn) {
    List<Double> losses =
        workers.map(
            replicas.size(),
            part -> {
              int start = Math.min(order.length, from + part * rowsPerReplica);
              int end = Math.min(order.length, start + rowsPerReplica);
              return replicas
                  .get(part)
                  .run(Arrays.copyOfRange(order, start, end), Seeds.derive(seed, start), learn);
            });
    return losses.stream().mapToDouble(Double::doubleValue).sum();
  }

  @Override
  public void close() {
    for (Replica replica : replicas) {
      replica.bag.close();
      replica.head.close();
      replica.hiddenGradient.close();
      INDArray gradient = replica.network.getGradientsViewArray();
      if (gradient != null && gradient.closeable()) {
        gradient.close();
      }
    }
    lazy.forEach(LazyAdam::close);
    parameters.close();
    mean.close();
    square.close();
  }
}
