package accordion.model.features;

import accordion.model.features.FeatureNetwork.Layer;
import accordion.model.state.FloatTables;
import accordion.tensor.Backend;
import java.nio.FloatBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;
import org.deeplearning4j.nn.conf.ComputationGraphConfiguration.GraphBuilder;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.graph.ElementWiseVertex;
import org.deeplearning4j.nn.conf.graph.MergeVertex;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.LossLayer;
import org.deeplearning4j.nn.graph.ComputationGraph;
import org.deeplearning4j.util.CrashReportingUtil;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.learning.config.Adam;
import org.nd4j.linalg.lossfunctions.LossFunctions.LossFunction;

/**
 * The feature network as a {@link ComputationGraph} of stock DL4J layers. Each output is the
 * logistic function of the network's score plus an offset, which is what the rest of the model
 * says.
 */
public final class FeatureGraph {
  public static final List<String> INPUTS =
      List.of("user", "history", "context", "item", "response_offset", "exposure_offset");
  public static final List<String> OUTPUTS = List.of("response", "exposure");

  private static final double RATE = 0.003;
  private static final double WEIGHT_DECAY = 0.3;

  private FeatureGraph() {}

  /** The graph with these weights, as {@link FeatureNetwork#flat} lists them. */
  public static ComputationGraph of(FeatureInputs.Widths widths, float[] flat) {
    Backend.start();
    // It would leave a file in the working folder.
    CrashReportingUtil.crashDumpsEnabled(false);
    GraphBuilder builder =
        new NeuralNetConfiguration.Builder()
            .dataType(DataType.FLOAT)
            .seed(0)
            .updater(new Adam(RATE))
            .weightDecay(WEIGHT_DECAY)
            .graphBuilder()
            .addInputs(INPUTS)
            .addVertex("user_and_history", new MergeVertex(), "user", "history")
            .addVertex("visitor_and_context", new MergeVertex(), Layer.VISITOR.key(), "context");
    addDense(builder, widths, Layer.VISITOR, "user_and_history");
    addDense(builder, widths, Layer.RESPONSE_VISITOR, "visitor_and_context");
    addDense(builder, widths, Layer.EXPOSURE_VISITOR, Layer.VISITOR.key());
    addDense(builder, widths, Layer.ITEM_HIDDEN, "item");
    addHead(
        builder,
        widths,
        "response",
        Layer.RESPONSE_VISITOR,
        Layer.RESPONSE_ITEM,
        Layer.RESPONSE_SCORE);
    addHead(
        builder,
        widths,
        "exposure",
        Layer.EXPOSURE_VISITOR,
        Layer.EXPOSURE_ITEM,
        Layer.EXPOSURE_SCORE);
    ComputationGraph graph =
        new ComputationGraph(builder.setOutputs(OUTPUTS.toArray(String[]::new)).build());
    graph.init();
    FloatBuffer source = FloatBuffer.wrap(flat);
    for (Layer layer : Layer.values()) {
      for (String part : List.of("W", "b")) {
        int rows = part.equals("W") ? layer.inputs(widths) : 1;
        float[] values = new float[rows * layer.outputs];
        source.get(values);
        graph
            .getLayer(layer.key())
            .getParam(part)
            .assign(Nd4j.create(values, new long[] {rows, layer.outputs}, 'c'));
      }
    }
    return graph;
  }

  private static void addDense(
      GraphBuilder builder, FeatureInputs.Widths widths, Layer layer, String input) {
    builder.addLayer(
        layer.key(),
        new DenseLayer.Builder()
            .nIn(layer.inputs(widths))
            .nOut(layer.outputs)
            .activation(layer.squashed ? Activation.SOFTSIGN : Activation.IDENTITY)
            .build(),
        input);
  }

  private static void addHead(
      GraphBuilder builder,
      FeatureInputs.Widths widths,
      String name,
      Layer visitor,
      Layer item,
      Layer score) {
    addDense(builder, widths, item, Layer.ITEM_HIDDEN.key());
    builder.addVertex(
        name + "_products",
        new ElementWiseVertex(ElementWiseVertex.Op.Product),
        visitor.key(),
        item.key());
    addDense(builder, widths, score, name + "_products");
    builder.addVertex(
        name + "_log_odds",
        new ElementWiseVertex(ElementWiseVertex.Op.Add),
        score.key(),
        name + "_offset");
    builder.addLayer(
        name,
        new LossLayer.Builder(LossFunction.XENT).activation(Activation.SIGMOID).build(),
        name + "_log_odds");
  }

  /** The inverse of {@link #of}. */
  public static float[] flat(ComputationGraph graph) {
    return FloatTables.flat(
        Arrays.stream(Layer.values())
            .flatMap(layer -> Stream.of("W", "b").map(graph.getLayer(layer.key())::getParam))
            .map(values -> values.dup('c').data().asFloat())
            .toArray(float[][]::new));
  }

  /** Weights to start training from, at which both scores are zero. */
  public static float[] start(FeatureInputs.Widths widths, UniformRandomProvider random) {
    FloatBuffer flat = FloatBuffer.allocate(FeatureNetwork.size(widths));
    for (Layer layer : Layer.values()) {
      // Encoded rows are sparse, so few of a wide layer's inputs are ever on together.
      float reach = (float) Math.sqrt(3.0 / Math.min(FeatureNetwork.HIDDEN, layer.inputs(widths)));
      for (int i = 0; i < layer.inputs(widths) * layer.outputs; i++) {
        flat.put(layer.squashed ? random.nextFloat(-reach, reach) : layer.outputs == 1 ? 1 : 0);
      }
      flat.put(new float[layer.outputs]);
    }
    return flat.array();
  }
}
