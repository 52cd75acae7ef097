package accordion.model.response.bag;

import accordion.onnx.BagNetwork;
import accordion.onnx.Graph;
import onnx.Onnx.TensorProto.DataType;

/** The log-odds of a {@link Selection} for every item, as part of a graph. */
final class SelectionGraph {
  private SelectionGraph() {}

  static String add(Graph graph, Selection selection) {
    int items = selection.bias().length;
    String output = BagNetwork.add(graph, selection.network(), items, items);
    String logits = graph.apply("Add", output, graph.vector("item_bias", selection.bias()));
    String slot = slotBias(graph, selection.slots());
    if (selection.choiceScale() > 0) {
      String factor =
          graph.apply("Mul", graph.apply("Exp", slot), graph.scalar(selection.choiceScale()));
      String rate = graph.apply("Mul", graph.apply("Softmax", logits), factor);
      return graph.apply("Log", graph.apply("Sub", graph.apply("Exp", rate), graph.scalar(1)));
    }
    String shift = graph.apply("Add", slot, appetite(graph, selection.appetite(), graph.counts()));
    shift = graph.apply("Add", shift, bagShift(graph, selection.bagShifts()));
    return graph.apply("Add", logits, shift);
  }

  /** [batch, 1]. Positions count from 1, as in logs. */
  private static String slotBias(Graph graph, float[] slots) {
    String position = graph.position();
    String capped = graph.apply("Min", position, graph.integer(slots.length));
    String slot = graph.apply("Sub", capped, graph.integer(1));
    return graph.apply("Gather", graph.vector("slot_bias", slots), slot);
  }

  /** [batch, 1] of {@link Selection#bagShifts}. */
  private static String bagShift(Graph graph, float[] shifts) {
    String real = graph.apply("Greater", BagNetwork.bag(graph), graph.integer(-1));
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
}
