package accordion.policy.trained;

import static accordion.InputException.require;

import accordion.InputException;
import ai.onnxruntime.NodeInfo;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtLoggingLevel;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.TensorInfo;
import java.io.IOException;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.nio.FloatBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One model in ONNX Runtime. Many threads may run it at once, each on its own core. */
final class OnnxModel {
  private static final Cleaner CLEANER = Cleaner.create();

  private static final Pattern TOO_NEW =
      Pattern.compile("Unsupported model IR version: (\\d+), max supported IR version: (\\d+)");

  final Path file;
  final Map<String, TensorInfo> inputs = new LinkedHashMap<>();
  final Map<String, String> metadata;

  private final OrtSession session;
  private final String output;

  /** Makes the tensor of one input. */
  interface Feed {
    OnnxTensor tensor(String input, OrtEnvironment runtime) throws OrtException;
  }

  private OnnxModel(Path file, OrtSession session) throws OrtException {
    this.file = file;
    this.session = session;
    CLEANER.register(this, () -> close(session));
    for (NodeInfo input : session.getInputInfo().values()) {
      require(
          input.getInfo() instanceof TensorInfo,
          "The input '%s' of %s is not a tensor.",
          input.getName(),
          file);
      inputs.put(input.getName(), (TensorInfo) input.getInfo());
    }
    metadata = session.getMetadata().getCustomMetadata();
    Set<String> outputs = session.getOutputNames();
    output =
        Stream.concat(
                Stream.of("scores", "probability").filter(outputs::contains), outputs.stream())
            .findFirst()
            .orElseThrow(() -> new InputException(file + " has no output."));
  }

  static OnnxModel open(Path file, boolean trusted) {
    require(Files.isRegularFile(file), "There is no file %s. Check the path.", file);
    OrtEnvironment runtime = runtime();
    try (var options = new OrtSession.SessionOptions()) {
      options.setIntraOpNumThreads(1);
      options.setSessionLogLevel(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL);
      options.addConfigEntry("session.load_model_format", "ONNX");
      if (trusted) {
        return new OnnxModel(file, runtime.createSession(file.toString(), options));
      }
      require(Files.size(file) < Integer.MAX_VALUE - 8, "%s is over ONNX's limit of 2 GB.", file);
      byte[] bytes = Files.readAllBytes(file);
      OnnxGuard.check(bytes, file);
      return new OnnxModel(file, runtime.createSession(bytes, options));
    } catch (OrtException | IOException e) {
      Matcher tooNew = TOO_NEW.matcher(String.valueOf(e.getMessage()));
      throw new InputException(
          tooNew.find()
              ? "%s is of ONNX's IR version %s, which is too new for ONNX Runtime %s. Save it with model.ir_version = %s."
                  .formatted(file, tooNew.group(1), runtime.getVersion(), tooNew.group(2))
              : "ONNX Runtime cannot open " + file + ": " + e.getMessage(),
          e);
    }
  }

  private static OrtEnvironment runtime() {
    try {
      return OrtEnvironment.getEnvironment();
    } catch (LinkageError e) {
      throw new InputException(
          "ONNX Runtime cannot start here: "
              + e.getMessage()
              + (System.getProperty("os.name", "").startsWith("Windows")
                  ? ". It needs Microsoft's Visual C++ runtime 14.40 or later. Install that, and"
                      + " use a Java whose bin folder has no older msvcp140.dll."
                  : "."),
          e);
    }
  }

  /** Reads what a run gave, while that is open. */
  interface Reader<T> {
    T read(OrtSession.Result result) throws OrtException;
  }

  /** The scores, row after row. */
  FloatBuffer run(int rows, Feed feed) {
    return run(
        feed,
        Set.of(output),
        result -> {
          FloatBuffer scores =
              result.get(0) instanceof OnnxTensor tensor ? tensor.getFloatBuffer() : null;
          if (scores == null
              || ((OnnxTensor) result.get(0)).getInfo().getShape().length != 2
              || ((OnnxTensor) result.get(0)).getInfo().getShape()[0] != rows) {
            throw new InputException(
                "The output '%s' of %s must be floats of shape [batch, items], not %s."
                    .formatted(output, file, result.get(0).getInfo()));
          }
          return scores;
        });
  }

  /** With every output. */
  <T> T runAll(Feed feed, Reader<T> reader) {
    return run(feed, session.getOutputNames(), reader);
  }

  private <T> T run(Feed feed, Set<String> outputs, Reader<T> reader) {
    Map<String, OnnxTensor> tensors = new HashMap<>();
    try {
      for (String input : inputs.keySet()) {
        tensors.put(input, feed.tensor(input, OrtEnvironment.getEnvironment()));
      }
      try (OrtSession.Result result = session.run(tensors, outputs)) {
        return reader.read(result);
      }
    } catch (OrtException e) {
      throw new InputException(file + " failed in ONNX Runtime: " + e.getMessage(), e);
    } finally {
      tensors.values().forEach(OnnxTensor::close);
      Reference.reachabilityFence(this);
    }
  }

  private static void close(OrtSession session) {
    try {
      session.close();
    } catch (OrtException e) {
      throw new IllegalStateException(e);
    }
  }
}
