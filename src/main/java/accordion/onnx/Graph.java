package accordion.onnx;

import accordion.core.Version;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import onnx.Onnx.AttributeProto;
import onnx.Onnx.GraphProto;
import onnx.Onnx.ModelProto;
import onnx.Onnx.NodeProto;
import onnx.Onnx.OperatorSetIdProto;
import onnx.Onnx.TensorProto;
import onnx.Onnx.TensorProto.DataType;
import onnx.Onnx.TensorShapeProto;
import onnx.Onnx.TypeProto;
import onnx.Onnx.ValueInfoProto;
import org.nd4j.shade.protobuf.ByteString;

/** An ONNX graph under construction. A value is known by the name that its method returns. */
public final class Graph {
  /** The dimension that counts users. */
  public static final String BATCH = "batch";

  private static final int IR_VERSION = 7;
  private static final int OPSET = 13;

  private final GraphProto.Builder graph = GraphProto.newBuilder();

  private final Map<String, float[]> usualInputs = new TreeMap<>();
  private final boolean full;

  public Graph(String name) {
    this(name, false);
  }

  /** Only a {@code full} graph takes the inputs that the first export format did not have. */
  public Graph(String name, boolean full) {
    this.full = full;
    graph.setName(name);
  }

  /**
   * Each dimension is a size, or the name of one that the caller chooses. An input may be asked for
   * twice.
   */
  public String input(String name, DataType type, Object... dimensions) {
    if (graph.getInputList().stream().noneMatch(input -> input.getName().equals(name))) {
      graph.addInput(describe(name, type, dimensions));
    }
    return name;
  }

  /** The input [batch, 1] that holds the place in the visit, from 1. */
  public String position() {
    return input("position", DataType.INT64, BATCH, 1);
  }

  /** The input [batch, 3] that holds impressions, positives and expected positives. */
  public String counts() {
    return input("counts", DataType.FLOAT, BATCH, 3);
  }

  public void output(String name, String value, Object... dimensions) {
    graph.addNodeBuilder().setOpType("Identity").addInput(value).addOutput(name);
    graph.addOutput(describe(name, DataType.FLOAT, dimensions));
  }

  private static ValueInfoProto describe(String name, DataType type, Object... dimensions) {
    TensorShapeProto.Builder shape = TensorShapeProto.newBuilder();
    for (Object dimension : dimensions) {
      if (dimension instanceof Integer size) {
        shape.addDimBuilder().setDimValue(size);
      } else {
        shape.addDimBuilder().setDimParam(dimension.toString());
      }
    }
    var tensor = TypeProto.Tensor.newBuilder().setElemType(type.getNumber()).setShape(shape);
    return ValueInfoProto.newBuilder()
        .setName(name)
        .setType(TypeProto.newBuilder().setTensorType(tensor))
        .build();
  }

  public String scalar(double value) {
    return constant(DataType.FLOAT).addFloatData((float) value).getName();
  }

  /** A vector of one integer, as axes and indices are given. */
  public String integer(long value) {
    return constant(DataType.INT64).addDims(1).addInt64Data(value).getName();
  }

  public String vector(String name, float[] values) {
    return floats(name, values).addDims(values.length).getName();
  }

  public String matrix(String name, float[][] rows) {
    return floats(name, rows).addDims(rows.length).addDims(rows[0].length).getName();
  }

  private TensorProto.Builder floats(String name, float[]... rows) {
    ByteBuffer bytes = ByteBuffer.allocate(rows.length * rows[0].length * Float.BYTES);
    Arrays.stream(rows).forEach(bytes.order(ByteOrder.LITTLE_ENDIAN).asFloatBuffer()::put);
    return constant(DataType.FLOAT).setName(name).setRawData(ByteString.copyFrom(bytes));
  }

  private TensorProto.Builder constant(DataType type) {
    String name = "constant_" + graph.getInitializerCount();
    return graph.addInitializerBuilder().setName(name).setDataType(type.getNumber());
  }

  public String apply(String operator, String... inputs) {
    return node(operator, inputs).getOutput(0);
  }

  /** An operator with one integer attribute. */
  public String apply(String operator, String attribute, int value, String... inputs) {
    NodeProto.Builder node = node(operator, inputs);
    node.addAttributeBuilder()
        .setName(attribute)
        .setType(AttributeProto.AttributeType.INT)
        .setI(value);
    return node.getOutput(0);
  }

  private NodeProto.Builder node(String operator, String... inputs) {
    String name = operator.toLowerCase(Locale.ROOT) + "_" + graph.getNodeCount();
    return graph.addNodeBuilder().setOpType(operator).addAllInput(List.of(inputs)).addOutput(name);
  }

  public byte[] bytes() {
    return ModelProto.newBuilder()
        .setIrVersion(IR_VERSION)
        .addOpsetImport(OperatorSetIdProto.newBuilder().setVersion(OPSET))
        .setProducerName("Accordion")
        .setProducerVersion(Version.current())
        .setGraph(graph)
        .build()
        .toByteArray();
  }

  /**
   * A float input [batch, length] of a full graph. In any other it is the constant {@code usual}.
   */
  public String optional(String name, float... usual) {
    if (usualInputs.put(name, usual) != null) {
      return name;
    }
    return full
        ? input(name, DataType.FLOAT, BATCH, name + "_length")
        : matrix(name, new float[][] {usual});
  }

  /**
   * The value of each {@link #optional} input for an average user with no history, in a first slot.
   */
  public Map<String, float[]> usualInputs() {
    return usualInputs;
  }

  public boolean hasOutput(String name) {
    return graph.getOutputList().stream().anyMatch(output -> output.getName().equals(name));
  }

  public String toFloat(String value) {
    return apply("Cast", "to", DataType.FLOAT_VALUE, value);
  }

  /** The entries {@code from} to {@code to - 1} of the last axis. */
  public String slice(String value, int from, int to) {
    return apply("Slice", value, integer(from), integer(to), integer(-1));
  }

  /** Joins values along their last axis. */
  public String join(String... values) {
    return apply("Concat", "axis", -1, values);
  }

  /** A size of 0 keeps the dimension, and one of -1 takes what is left. */
  public String reshape(String value, long... sizes) {
    TensorProto.Builder shape = constant(DataType.INT64).addDims(sizes.length);
    Arrays.stream(sizes).forEach(shape::addInt64Data);
    return apply("Reshape", value, shape.getName());
  }

  /** Widens a last axis of one entry to {@code count}, with a one where that entry points. */
  public String oneHot(String value, int count) {
    float[] places = new float[count];
    IntStream.range(0, count).forEach(place -> places[place] = place);
    return toFloat(apply("Equal", value, vector("places_" + graph.getInitializerCount(), places)));
  }

  /** log(1 + value). */
  public String log1p(String value) {
    return apply("Log", apply("Add", value, scalar(1)));
  }

  /** Of a value with three axes. */
  public String swapLastAxes(String value) {
    NodeProto.Builder node = node("Transpose", value);
    node.addAttributeBuilder()
        .setName("perm")
        .setType(AttributeProto.AttributeType.INTS)
        .addAllInts(List.of(0L, 2L, 1L));
    return node.getOutput(0);
  }
}
