package accordion.policy.trained;

import static accordion.InputException.require;

import accordion.InputException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import onnx.Onnx.ModelProto;
import onnx.Onnx.NodeProto;
import onnx.Onnx.TensorProto;
import org.nd4j.shade.protobuf.InvalidProtocolBufferException;
import org.nd4j.shade.protobuf.Message;

/** Refuses, of a model that a stranger sent, what would read a file or run without end. */
final class OnnxGuard {
  private OnnxGuard() {}

  static void check(byte[] model, Path file) {
    try {
      check(ModelProto.parseFrom(model), file);
    } catch (InvalidProtocolBufferException e) {
      throw new InputException(file + " is not an ONNX model.", e);
    }
  }

  private static void check(Message part, Path file) {
    boolean external =
        (part instanceof TensorProto tensor
                && (tensor.getExternalDataCount() > 0
                    || tensor.getDataLocation() != TensorProto.DataLocation.DEFAULT))
            // A later version of ONNX may keep tensors in fields that this one cannot parse.
            || part.getUnknownFields()
                .toByteString()
                .toString(StandardCharsets.ISO_8859_1)
                .contains("location");
    require(
        !external,
        "%s keeps weights in other files, which is not allowed here. Save it as one file.",
        file);
    if (part instanceof NodeProto node) {
      require(
          !List.of("Loop", "EPContext").contains(node.getOpType()),
          "%s has the operator %s, which is not allowed here.",
          file,
          node.getOpType());
    }
    for (Object field : part.getAllFields().values()) {
      for (Object value : field instanceof List<?> list ? list : List.of(field)) {
        if (value instanceof Message inner) {
          check(inner, file);
        }
      }
    }
  }
}
