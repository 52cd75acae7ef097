package accordion.cli;

import accordion.InputException;
import accordion.cli.bridge.CallerRankers;
import accordion.cli.bridge.Pipe;
import accordion.core.Json;
import accordion.policy.Policy;
import accordion.policy.spec.PolicySpec;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** Runs commands for the process that started it, with that process's own files and functions. */
@Command(name = "bridge", hidden = true, description = "Runs commands for the Python package.")
final class BridgeCommand implements Runnable {
  private static final String FUNCTION = "python";
  private static final String RANKER = "ranker";
  private static final String LABEL = "label";
  private static final String LEARNS = "learns";

  @Override
  public void run() {
    Pipe pipe =
        new Pipe(new FileInputStream(FileDescriptor.in), new FileOutputStream(FileDescriptor.out));
    for (var request = pipe.receive(); request.isPresent(); request = pipe.receive()) {
      pipe.send(answer(request.get(), pipe));
    }
  }

  private static ObjectNode answer(JsonNode request, Pipe pipe) {
    CommandLine line = SqlFlags.addTo(Main.command(request.path("command").asText()));
    StringWriter out = new StringWriter();
    line.setOut(new PrintWriter(out)).setAllowOptionsAsOptionParameters(true);
    try {
      line.parseArgs(
          request.path("arguments").valueStream().map(JsonNode::asText).toArray(String[]::new));
      SqlFlags.apply(line.getCommandSpec());
      CommonFlags common =
          ServedCommands.mixins(line.getCommandSpec(), CommonFlags.class).findAny().orElseThrow();
      common.json = true;
      common.listener = pipe;
      common.call = request.path("call").asText();
      common.ownBackend = new CallerBackend(new CallerRankers(pipe));
      line.<Runnable>getCommand().run();
      return Pipe.message("result").set("result", Json.MAPPER.readTree(out.toString()));
    } catch (CommandLine.ParameterException e) {
      Throwable cause = e.getCause() instanceof InputException input ? input : e;
      return Pipe.message("error").put("text", cause.getMessage());
    } catch (InputException e) {
      return Pipe.message("error").put("text", e.getMessage());
    } catch (JsonProcessingException e) {
      throw new IllegalStateException(e);
    }
  }

  /** The caller may number a function of its own, and label a policy whose files are temporary. */
  private record CallerBackend(CallerRankers rankers) implements ExecutionBackend {
    @Override
    public Policy policy(PolicySpec spec) {
      String number = spec.settings().get(RANKER);
      return spec.name().equals(FUNCTION) && number != null
          ? spec.without(List.of(LABEL, RANKER, LEARNS))
              .around(rankers.ranker(Integer.parseInt(number), spec.settings().containsKey(LEARNS)))
          : ExecutionBackend.super.policy(spec.without(List.of(LABEL)));
    }

    @Override
    public String label(PolicySpec spec) {
      String label = spec.settings().get(LABEL);
      PolicySpec rest = spec.without(spec.fileKeys()).without(List.of(LABEL, RANKER, LEARNS));
      return ExecutionBackend.super.label(
          label == null ? spec : new PolicySpec(label, rest.settings()));
    }
  }
}
