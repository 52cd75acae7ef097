package accordion.policy.trained;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.InputException;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxMap;
import ai.onnxruntime.OnnxSequence;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OnnxValue;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.TensorInfo;
import java.nio.DoubleBuffer;
import java.nio.FloatBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * An ONNX model over a matrix of features, as converters from scikit-learn, XGBoost and LightGBM
 * write them.
 */
public final class OnnxPredictor {
  private final OnnxModel model;
  private final TensorInfo input;

  /**
   * [rows, width] predictions.
   *
   * @param classes the label of each column, if the model names them
   */
  @SuppressWarnings("ArrayRecordComponent")
  public record Predicted(float[] values, int width, List<Object> classes) {}

  public OnnxPredictor(Path file) {
    model = OnnxModel.open(file, true);
    require(
        model.inputs.size() == 1,
        "%s has the inputs %s. A model over features must take one matrix.",
        file,
        model.inputs.keySet());
    input = model.inputs.values().iterator().next();
  }

  /** {@code features} is [rows, width]. */
  public Predicted predict(float[] features, int width) {
    long[] declared = input.getShape();
    require(
        declared.length == 2 && declared[0] < 0 && (declared[1] < 0 || declared[1] == width),
        "%s takes a matrix of shape %s, and would get any number of rows of %s columns. Name its"
            + " features in order.",
        model.file,
        Arrays.toString(declared),
        width);
    long[] shape = {features.length / width, width};
    return model.runAll(
        (name, runtime) ->
            input.type == OnnxJavaType.DOUBLE
                ? OnnxTensor.createTensor(
                    runtime,
                    DoubleBuffer.wrap(
                        IntStream.range(0, features.length)
                            .mapToDouble(i -> features[i])
                            .toArray()),
                    shape)
                : OnnxTensor.createTensor(runtime, FloatBuffer.wrap(features), shape),
        result -> read(result, (int) shape[0]));
  }

  /** A classifier gives its label first, and then the probabilities. */
  private Predicted read(OrtSession.Result result, int rows) throws OrtException {
    boolean textLabels = false;
    for (var output : result) {
      if (output.getValue() instanceof OnnxSequence maps) {
        return ofMaps(maps.getValue());
      }
      if (output.getValue() instanceof OnnxTensor tensor) {
        OnnxJavaType type = tensor.getInfo().type;
        textLabels |= type == OnnxJavaType.STRING;
        if (type == OnnxJavaType.FLOAT || type == OnnxJavaType.DOUBLE) {
          float[] values = new float[(int) tensor.getInfo().getNumElements()];
          if (type == OnnxJavaType.FLOAT) {
            tensor.getFloatBuffer().get(values);
          } else {
            DoubleBuffer wide = tensor.getDoubleBuffer();
            IntStream.range(0, values.length).forEach(i -> values[i] = (float) wide.get(i));
          }
          int width = values.length / rows;
          // Text labels have an order that the graph's outputs do not give.
          return new Predicted(
              values,
              width,
              textLabels
                  ? IntStream.range(0, width)
                      .<Object>mapToObj(column -> "column " + column)
                      .toList()
                  : List.of());
        }
      }
    }
    throw new InputException(
        model.file + " gives no scores, only labels. Export its probabilities too.");
  }

  private static Predicted ofMaps(List<? extends OnnxValue> maps) throws OrtException {
    List<Object> classes = List.of();
    float[] values = new float[0];
    for (int row = 0; row < maps.size(); row++) {
      try (OnnxMap map = (OnnxMap) maps.get(row)) {
        Map<?, ?> chances = map.getValue();
        if (row == 0) {
          classes = List.copyOf(new TreeMap<Object, Object>(chances).keySet());
          values = new float[maps.size() * classes.size()];
        }
        for (int column = 0; column < classes.size(); column++) {
          values[row * classes.size() + column] =
              ((Number) requireNonNull(chances.get(classes.get(column)))).floatValue();
        }
      }
    }
    return new Predicted(values, classes.size(), classes);
  }
}
