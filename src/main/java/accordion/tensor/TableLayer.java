package accordion.tensor;

import java.util.Collection;
import java.util.function.Function;
import org.deeplearning4j.nn.api.Layer;
import org.deeplearning4j.nn.api.ParamInitializer;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.inputs.InputType;
import org.deeplearning4j.nn.conf.layers.FeedForwardLayer;
import org.deeplearning4j.nn.conf.memory.LayerMemoryReport;
import org.deeplearning4j.nn.layers.BaseLayer;
import org.deeplearning4j.nn.params.DefaultParamInitializer;
import org.deeplearning4j.optimize.api.TrainingListener;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;

/**
 * The DL4J configuration of a layer whose parameters are one table, a row per item. Its layers take
 * their sparse input from a {@link Batch}, which DL4J's dense interface cannot carry.
 */
final class TableLayer extends FeedForwardLayer {
  private static final long serialVersionUID = 1;

  private static final ParamInitializer WITHOUT_BIAS =
      new DefaultParamInitializer() {
        @Override
        protected boolean hasBias(org.deeplearning4j.nn.conf.layers.Layer layer) {
          return false;
        }
      };

  private final transient Function<NeuralNetConfiguration, Running> factory;

  /** DL4J keeps [nIn, nOut] by columns, which is the same memory as [rows, width] by rows. */
  TableLayer(int rows, int width, Function<NeuralNetConfiguration, Running> factory) {
    this.factory = factory;
    setNIn(width);
    setNOut(rows);
  }

  @Override
  public Layer instantiate(
      NeuralNetConfiguration conf,
      Collection<TrainingListener> listeners,
      int index,
      INDArray parameters,
      boolean initialize,
      DataType type) {
    Running layer = factory.apply(conf);
    layer.setListeners(listeners);
    layer.setIndex(index);
    layer.setParamsViewArray(parameters);
    layer.setParamTable(initializer().init(conf, parameters, initialize));
    return layer;
  }

  @Override
  public ParamInitializer initializer() {
    return WITHOUT_BIAS;
  }

  @Override
  public LayerMemoryReport getMemoryReport(InputType input) {
    return new LayerMemoryReport.Builder(layerName, TableLayer.class, input, input)
        .standardMemory(nIn * nOut, 2 * nIn * nOut)
        .workingMemory(0, 0, 0, nOut)
        .cacheMemory(0, 0)
        .build();
  }

  /** A layer at work, with its part of the network's parameters and gradients as matrices. */
  abstract static class Running extends BaseLayer<TableLayer> implements AutoCloseable {
    private static final long serialVersionUID = 1;

    final transient Kernels kernels = Backend.kernels();

    /** If it is set, the gradient goes here, and {@link #tableGradient} does not exist. */
    transient @Nullable RowGradient sparse;

    private transient @Nullable Matrix table;
    private transient @Nullable Matrix tableGradient;

    Running(NeuralNetConfiguration conf) {
      super(conf, DataType.FLOAT);
    }

    final Matrix table() {
      if (table == null) {
        table = matrix(paramsFlattened);
      }
      return table;
    }

    final Matrix tableGradient() {
      if (tableGradient == null) {
        tableGradient = matrix(gradientsFlattened);
      }
      return tableGradient;
    }

    private Matrix matrix(INDArray view) {
      return Matrix.over(view, (int) layerConf().getNOut(), (int) layerConf().getNIn());
    }

    @Override
    public boolean isPretrainLayer() {
      return false;
    }

    @Override
    public void close() {
      if (sparse != null) {
        sparse.close();
      }
    }
  }

  /** The last layer, fused with its loss. */
  abstract static class Head extends Running {
    private static final long serialVersionUID = 1;

    Head(NeuralNetConfiguration conf) {
      super(conf);
    }

    /** The summed loss. Given {@code hiddenGradient}, also sets it and adds to the table's. */
    abstract double loss(Batch batch, Matrix hidden, @Nullable Matrix hiddenGradient);
  }
}
