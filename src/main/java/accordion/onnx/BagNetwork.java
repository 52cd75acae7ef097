package accordion.onnx;

import accordion.tensor.Weights;
import onnx.Onnx.TensorProto.DataType;

/** A network over a user's bag, as part of a graph. */
public final class BagNetwork {
  private BagNetwork() {}

  /** The input that holds the bags. */
  public static String bag(Graph graph) {
    return graph.input("bag", DataType.INT64, Graph.BATCH, "length");
  }

  /** [batch, outputs] of {@link Weights#output}, from bags that are padded with -1. */
  public static String add(Graph graph, Weights trained, int items, int outputs) {
    // One unit of zeros stands in for a network that training dropped.
    Weights weights =
        trained.isNone() ? new Weights(new float[items + 1][1], new float[outputs][1]) : trained;
    String bag = bag(graph);
    String embedding = graph.matrix("embedding", weights.embedding());
    String real = graph.apply("Greater", bag, graph.integer(-1));
    String mask = graph.apply("Cast", "to", DataType.FLOAT_VALUE, real);
    String rows =
        graph.apply(
            "Mul",
            graph.apply("Gather", embedding, bag),
            graph.apply("Unsqueeze", mask, graph.integer(2)));
    String sum = graph.apply("ReduceSum", "keepdims", 0, rows, graph.integer(1));
    String size = graph.apply("ReduceSum", mask, graph.integer(1));
    String root = graph.apply("Sqrt", graph.apply("Add", size, graph.scalar(1)));
    String bias = graph.apply("Gather", embedding, graph.integer(items));
    String hidden =
        graph.apply("Softsign", graph.apply("Add", graph.apply("Div", sum, root), bias));
    String table = graph.matrix("output_weights", weights.output());
    String output = graph.apply("Gemm", "transB", 1, hidden, table);
    graph.output("output", output, Graph.BATCH, outputs);
    return output;
  }
}
