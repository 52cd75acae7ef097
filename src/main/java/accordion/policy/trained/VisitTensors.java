package accordion.policy.trained;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.InputException;
import accordion.model.parts.RecentRows;
import accordion.model.state.Days;
import accordion.policy.RecentImpressions;
import accordion.policy.Visitor;
import accordion.policy.spec.PolicySpec;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.TensorInfo;
import java.nio.DoubleBuffer;
import java.nio.FloatBuffer;
import java.nio.IntBuffer;
import java.nio.LongBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** The inputs of an ONNX ranker that say what a visit is like, and what came before it. */
final class VisitTensors {
  static final String NAMES =
      "history_items, history_rewards, history_ages, history_OUTCOME, time, source, slots and"
          + " context_COLUMN";

  private static final String HISTORY = "history_";
  private static final String CONTEXT = "context_";

  private VisitTensors() {}

  static boolean has(String input) {
    return input.startsWith(HISTORY)
        || input.startsWith(CONTEXT)
        || List.of("time", "source", "slots").contains(input);
  }

  /** {@code number} gives the model's for an item, or -1. */
  static OnnxTensor of(
      String input,
      TensorInfo info,
      List<Visitor> batch,
      IntUnaryOperator number,
      OrtEnvironment runtime)
      throws OrtException {
    long[] declared = info.getShape();
    if (input.startsWith(HISTORY)) {
      int length = declared.length == 2 && declared[1] > 0 ? (int) declared[1] : RecentRows.LENGTH;
      return numbers(
          batch.stream()
              .flatMapToDouble(
                  visitor -> history(input.substring(HISTORY.length()), visitor, length, number))
              .toArray(),
          new long[] {batch.size(), length},
          info,
          runtime);
    }
    long[] shape = declared.length == 2 ? new long[] {batch.size(), 1} : new long[] {batch.size()};
    String[] texts = batch.stream().map(visitor -> text(input, visitor)).toArray(String[]::new);
    if (info.type == OnnxJavaType.STRING) {
      return OnnxTensor.createTensor(runtime, texts, shape);
    }
    double[] values = Arrays.stream(texts).mapToDouble(PolicySpec::number).toArray();
    for (int row = 0; row < values.length; row++) {
      require(
          texts[row].isEmpty() || !Double.isNaN(values[row]),
          "The input %s takes numbers, and would get '%s'. Make it a string.",
          input,
          texts[row]);
    }
    return numbers(values, shape, info, runtime);
  }

  private static String text(String input, Visitor visitor) {
    return switch (input) {
      case "time" -> String.valueOf(visitor.time().getEpochSecond());
      case "source" -> visitor.source();
      case "slots" -> String.valueOf(visitor.slots());
      default -> {
        Map<String, String> context = visitor.context();
        String value = context.get(input.substring(CONTEXT.length()));
        if (value == null) {
          throw new InputException(
              "The input %s names no context column of the simulator, which has %s."
                  .formatted(input, context.keySet()));
        }
        yield value;
      }
    };
  }

  /** The latest {@code length}, oldest first. Items are padded with -1, and the rest with 0. */
  private static DoubleStream history(
      String what, Visitor visitor, int length, IntUnaryOperator number) {
    RecentImpressions past = visitor.history();
    long now = visitor.time().toEpochMilli();
    float[] outcome = past.outcomes().get(what);
    IntToDoubleFunction value =
        switch (what) {
          case "items" -> i -> number.applyAsInt(past.items()[i]);
          case "rewards" -> i -> past.rewards()[i] ? 1 : 0;
          case "ages" -> i -> (double) (now - past.times()[i]) / Days.MILLIS;
          default -> {
            require(
                outcome != null,
                "The input %s names no outcome of the simulator, which has %s.",
                HISTORY + what,
                past.outcomes().keySet());
            yield i -> requireNonNull(outcome)[i];
          }
        };
    int first = Math.max(0, past.items().length - length);
    return IntStream.range(first, first + length)
        .mapToDouble(
            i -> i < past.items().length ? value.applyAsDouble(i) : what.equals("items") ? -1 : 0);
  }

  /** In the type that the input declares. */
  static OnnxTensor numbers(double[] values, long[] shape, TensorInfo info, OrtEnvironment runtime)
      throws OrtException {
    return switch (info.type) {
      case INT32 ->
          OnnxTensor.createTensor(
              runtime,
              IntBuffer.wrap(Arrays.stream(values).mapToInt(value -> (int) value).toArray()),
              shape);
      case INT64 ->
          OnnxTensor.createTensor(
              runtime,
              LongBuffer.wrap(Arrays.stream(values).mapToLong(value -> (long) value).toArray()),
              shape);
      case DOUBLE -> OnnxTensor.createTensor(runtime, DoubleBuffer.wrap(values), shape);
      default -> {
        FloatBuffer floats = FloatBuffer.allocate(values.length);
        Arrays.stream(values).forEach(value -> floats.put((float) value));
        yield OnnxTensor.createTensor(runtime, floats.flip(), shape);
      }
    };
  }
}
