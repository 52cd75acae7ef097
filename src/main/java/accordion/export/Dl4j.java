package accordion.export;

import accordion.InputException;
import accordion.core.AtomicFile;
import accordion.core.Json;
import accordion.features.Encoding;
import accordion.model.Simulator;
import accordion.model.features.FeatureGraph;
import accordion.model.features.FeatureInputs;
import accordion.model.features.FeatureNetwork;
import accordion.model.features.FeatureTerm;
import accordion.model.features.SparseRows;
import accordion.model.parts.Parts;
import accordion.model.state.UserState;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Writer;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.deeplearning4j.util.ModelSerializer;
import org.jspecify.annotations.Nullable;

/** Writes a simulator's feature network as a model that stock Deeplearning4j loads. */
public final class Dl4j {
  private static final int FORMAT_VERSION = 1;

  private record Inputs(
      int formatVersion,
      List<String> inputs,
      List<String> outputs,
      List<String> user,
      List<String> context,
      List<String> item,
      int history,
      float[] unknownUser) {}

  private record Item(String item, float[] features, float[] summary) {}

  private record User(String user, float[] features, List<String> liked) {}

  private Dl4j() {}

  /**
   * Writes one zip file, whole or not at all, for {@code ModelSerializer.restoreComputationGraph}.
   * It also holds {@code inputs.json}, {@code items.jsonl} and {@code users.jsonl}.
   */
  public static void export(Simulator simulator, Path file) {
    Parts parts = simulator.parts();
    FeatureNetwork network =
        parts
            .response()
            .find(FeatureTerm.class)
            .orElseThrow(
                () ->
                    new InputException(
                        "This model has no feature network. Train it with --item-features,"
                            + " --user-features or --context, or export it --to onnx."))
            .network();
    AtomicFile.write(
        file,
        partial -> {
          try (OutputStream out = Files.newOutputStream(partial)) {
            ModelSerializer.writeModel(
                FeatureGraph.of(network.inputs().widths(), network.flat()), out, false);
          }
          try (FileSystem zip = FileSystems.newFileSystem(partial)) {
            writeInputs(parts, network.inputs(), zip);
          }
        });
  }

  private static void writeInputs(Parts parts, FeatureInputs inputs, FileSystem zip)
      throws IOException {
    FeatureInputs.Widths widths = inputs.widths();
    Files.writeString(
        zip.getPath("inputs.json"),
        Json.write(
            new Inputs(
                FORMAT_VERSION,
                FeatureGraph.INPUTS,
                FeatureGraph.OUTPUTS,
                names(inputs.userEncoding()),
                names(parts.features().contexts().encoding()),
                names(inputs.itemEncoding()),
                FeatureInputs.HISTORY,
                SparseRows.dense(inputs.unknownUser(), widths.user()))));
    writeLines(
        zip.getPath("items.jsonl"),
        parts.items().size(),
        item ->
            new Item(
                parts.items().get(item),
                SparseRows.dense(inputs.items()[item], widths.item()),
                inputs.summaries()[item]));
    writeLines(
        zip.getPath("users.jsonl"),
        parts.users().size(),
        index -> {
          UserState user = parts.states().get(index);
          List<String> liked =
              IntStream.range(0, Math.min(FeatureInputs.HISTORY, user.responses.bagSize))
                  .mapToObj(
                      back ->
                          parts.items().get(user.responses.bag[user.responses.bagSize - 1 - back]))
                  .toList();
          return new User(
              parts.users().get(index), SparseRows.dense(inputs.user(user), widths.user()), liked);
        });
  }

  private static List<String> names(@Nullable Encoding encoding) {
    return encoding == null ? List.of() : encoding.names();
  }

  private static void writeLines(Path file, int count, IntFunction<Object> line)
      throws IOException {
    try (Writer out = Files.newBufferedWriter(file)) {
      for (int i = 0; i < count; i++) {
        out.write(Json.MAPPER.writeValueAsString(line.apply(i)) + "\n");
      }
    }
  }
}
