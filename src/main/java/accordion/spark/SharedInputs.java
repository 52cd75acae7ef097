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

  /** With the content of the file that the policy names, which only the driver can read. */
  private record PolicyText(String name, Map<String, String> settings, byte @Nullable [] file)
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

  private static byte @Nullable [] content(PolicySpec spec) throws IOException {
    if (spec.files().isEmpty()) {
      return null;
    }
    Path file = spec.files().get(0);
    require(Files.isRegularFile(file), "On Spark a policy needs one file, and %s is not.", file);
    return Files.readAllBytes(file);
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
    if (policy.file == null) {
      return spec;
    }
    // The name is kept, because it tells the file's type.
    Path name = Objects.requireNonNull(spec.files().get(0).getFileName());
    return spec.with(
        "file", Files.write(ScratchFiles.file(name.toString()), policy.file).toString());
  }
}
