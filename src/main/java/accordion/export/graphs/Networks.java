package accordion.export.graphs;

import accordion.model.parts.Imitator;
import accordion.model.response.Appetite;
import accordion.model.response.Selection;
import accordion.model.visits.VisitModel;
import accordion.onnx.Graph;
import accordion.tensor.Weights;
import onnx.Onnx.TensorProto.DataType;

/** The three learned parts as ONNX graphs. Each gives its network's output and what it means. */
public final class Networks {
  private static final String BATCH = "batch";

  private static final String BAG = "bag";

  private Networks() {}

  /** {@link VisitModel#baseRate}. */
  public static Graph state(VisitModel visits, int items) {
    Graph graph = new Graph("state");
    String output = network(graph, visits.state(), items, 1);
    double limit = VisitModel.STATE_LIMIT;
    String factor =
        graph.apply("Exp", graph.apply("Clip", output, graph.scalar(-limit), graph.scalar(limit)));
    String scaled = graph.apply("Mul", factor, graph.scalar(visits.base() * visits.stateShare()));
    String global = graph.scalar(visits.base() * (1 - visits.stateShare()));
    graph.output("base_rate", graph.apply("Add", scaled, global), BATCH, 1);
    return graph;
  }

  /** {@link Imitator#weights}, normalised. */
  public static Graph imitator(Imitator imitator) {
    Graph graph = new Graph("imitator");
    int items = imitator.offsets().length;
    String output = network(graph, imitator.network(), items, items);
    String logits = graph.apply("Add", output, graph.vector("offsets", imitator.offsets()));
    graph.output("probability", graph.apply("Softmax", logits), BATCH, items);
    return graph;
  }

  /** {@link Selection.Taste#probability}, for every item. */
  public static Graph selection(Selection selection) {
    Graph graph = new Graph("selection");
    int items = selection.bias().length;
    String output = network(graph, selection.network(), items, items);
    String logits = graph.apply("Add", output, graph.vector("item_bias", selection.bias()));
    String slot = slotBias(graph, selection.slots());
    // The choice model ignores the counts, but takes them so that all exports are called alike.
    String counts = graph.input("counts", DataType.FLOAT, BATCH, 3);
    String probability;
    if (selection.choiceScale() > 0) {
      String scale = graph.scalar(-selection.choiceScale());
      String factor = graph.apply("Mul", graph.apply("Exp", slot), scale);
      String miss = graph.apply("Exp", graph.apply("Mul", graph.apply("Softmax", logits), factor));
      probability = graph.apply("Sub", graph.scalar(1), miss);
    } else {
      String shift = graph.apply("Add", slot, appetite(graph, selection.appetite(), counts));
      shift = graph.apply("Add", shift, bagShift(graph, selection.bagShifts()));
      probability = graph.apply("Sigmoid", graph.apply("Add", logits, shift));
    }
    graph.output("probability", probability, BATCH, items);
    return graph;
  }

  /** [batch, 1]. Positions count from 1, as in logs. */
  private static String slotBias(Graph graph, float[] slots) {
    String position = graph.input("position", DataType.INT64, BATCH, 1);
    String capped = graph.apply("Min", position, graph.integer(slots.length));
    String slot = graph.apply("Sub", capped, graph.integer(1));
    return graph.apply("Gather", graph.vector("slot_bias", slots), slot);
  }

  /** [batch, 1] of {@link Selection#bagShifts}. */
  private static String bagShift(Graph graph, float[] shifts) {
    String real = graph.apply("Greater", BAG, graph.integer(-1));
    String size =
        graph.apply(
            "ReduceSum", graph.apply("Cast", "to", DataType.INT64_VALUE, real), graph.integer(1));
    String capped = graph.apply("Min", size, graph.integer(shifts.length - 1));
    return graph.apply("Gather", graph.vector("bag_shifts", shifts), capped);
  }

  /** [batch, 1] of {@link Appetite#of}. */
  private static String appetite(Graph graph, Appetite appetite, String counts) {
    String impressions = graph.apply("Gather", "axis", 1, counts, graph.integer(0));
    String positives = graph.apply("Gather", "axis", 1, counts, graph.integer(1));
    String expected = graph.apply("Gather", "axis", 1, counts, graph.integer(2));
    String liked = ratio(graph, positives, expected, appetite.positivePrior());
    String passed =
        ratio(
            graph,
            graph.apply("Sub", impressions, positives),
            graph.apply("Relu", graph.apply("Sub", impressions, expected)),
            appetite.negativePrior());
    String logOdds = graph.apply("Log", graph.apply("Div", liked, passed));
    return graph.apply("Mul", logOdds, graph.scalar(appetite.weight()));
  }

  private static String ratio(Graph graph, String seen, String expected, double prior) {
    String added = graph.scalar(prior);
    return graph.apply("Div", graph.apply("Add", seen, added), graph.apply("Add", expected, added));
  }

  /** [batch, outputs] of {@link Weights#output}, from bags that are padded with -1. */
  private static String network(Graph graph, Weights trained, int items, int outputs) {
    // One unit of zeros stands in for a network that training dropped.
    Weights weights =
        trained.isNone() ? new Weights(new float[items + 1][1], new float[outputs][1]) : trained;
    String bag = graph.input(BAG, DataType.INT64, BATCH, "length");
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
    graph.output("output", output, BATCH, outputs);
    return output;
  }
}
