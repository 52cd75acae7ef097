package accordion.spark;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.model.Simulator;
import accordion.model.parts.Parts;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.spec.PolicySpec;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.Scenario;
import com.fasterxml.jackson.annotation.JsonAutoDetect.Visibility;
import com.fasterxml.jackson.annotation.PropertyAccessor;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What all runs of a command share, as bytes and text: the model file, the options and the
 * policies. An executor opens it once.
 */
final class SharedInputs implements Serializable {
  private static final long serialVersionUID = 1;

  private static final ObjectMapper FIELDS =
      new ObjectMapper()
          .setVisibility(PropertyAccessor.ALL, Visibility.NONE)
          .setVisibility(PropertyAccessor.FIELD, Visibility.ANY);

  /**
   * With the content of each file that the policy names, by its key, which only the driver can
   * read.
   */
  private record PolicyText(String name, Map<String, String> settings, Map<String, byte[]> files)
      implements Serializable {}

  /** The setup on an executor. */
  record Opened(Parts parts, SimulateOptions options, List<ExploringPolicy> policies) {
    Engine engine(Scenario scenario) {
      return new Engine(parts, options, scenario);
    }
  }

  private final byte[] model;
  private final String options;
  private final List<PolicyText> policies = new ArrayList<>();
  private transient @Nullable Opened opened;

  SharedInputs(Simulator simulator, SimulateOptions options, List<PolicySpec> specs) {
    try {
      Path file = ScratchFiles.file("model");
      simulator.save(file);
      model = Files.readAllBytes(file);
      Files.delete(file);
      this.options = FIELDS.writeValueAsString(options);
      for (PolicySpec spec : specs) {
        policies.add(new PolicyText(spec.name(), spec.settings(), content(spec)));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Map<String, byte[]> content(PolicySpec spec) throws IOException {
    Map<String, byte[]> files = new HashMap<>();
    for (String key : spec.fileKeys()) {
      Path file = Path.of(spec.settings().get(key));
      require(Files.isRegularFile(file), "On Spark a policy needs one file, and %s is not.", file);
      files.put(key, Files.readAllBytes(file));
    }
    return files;
  }

  synchronized Opened open() throws IOException {
    if (opened == null) {
      Path file = Files.write(ScratchFiles.file("model"), model);
      Parts parts = Simulator.load(file).parts();
      Files.delete(file);
      SimulateOptions chosen = FIELDS.readValue(options, SimulateOptions.class);
      List<ExploringPolicy> prepared = new ArrayList<>();
      try (Engine engine = new Engine(parts, chosen)) {
        for (PolicyText policy : policies) {
          prepared.add(engine.prepare(spec(policy).policy(PolicySpec.LOCAL), Progress.SILENT));
        }
      }
      opened = new Opened(parts, chosen, prepared);
    }
    return opened;
  }

  private static PolicySpec spec(PolicyText policy) throws IOException {
    PolicySpec spec = new PolicySpec(policy.name, policy.settings);
    for (Map.Entry<String, byte[]> file : policy.files.entrySet()) {
      // The name is kept, because it tells the file's type.
      Path name = Objects.requireNonNull(Path.of(policy.settings.get(file.getKey())).getFileName());
      spec =
          spec.with(
              file.getKey(),
              Files.write(ScratchFiles.file(name.toString()), file.getValue()).toString());
    }
    return spec;
  }
}
