package accordion.export;

import accordion.core.AtomicFolder;
import accordion.core.Json;
import accordion.export.graphs.Networks;
import accordion.model.Provenance;
import accordion.model.Simulator;
import accordion.model.features.FeatureTerm;
import accordion.model.parts.ClusterMixture;
import accordion.model.parts.ModelFile;
import accordion.model.parts.Parts;
import accordion.model.posterior.Priors;
import accordion.model.response.Responder;
import accordion.model.response.ResponseTerm;
import accordion.model.response.linear.SourceTerm;
import accordion.model.satisfaction.Satisfaction;
import accordion.model.satisfaction.Signals;
import accordion.model.state.UserState;
import accordion.model.visits.Clock;
import accordion.model.visits.Mood;
import accordion.model.visits.VisitModel;
import accordion.onnx.Graph;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Writes a simulator for use outside Java. */
public final class Onnx {

  private record Source(
      String name,
      String file,
      @Nullable String fileWithTaste,
      double again,
      float[] pickup,
      int @Nullable [] cluster,
      float @Nullable [] clusterShare) {}

  private record Visits(
      double fade,
      double[] habit,
      double[] decay,
      double[] boost,
      int[] channel,
      double ceiling,
      @Nullable Mood mood,
      double @Nullable [] churn,
      @Nullable Satisfied satisfaction) {}

  private record Satisfied(
      double memory,
      double usualAppeal,
      double limit,
      double appealLimit,
      List<String> terms,
      Input rate,
      Input leaving) {}

  /** The weights of one of the two states. */
  private record Input(double appeal, double surprise, double[] item) {}

  private record Model(
      int formatVersion,
      Provenance provenance,
      boolean withoutUsers,
      int bagSize,
      List<Source> imitators,
      Clock.Factors clock,
      Visits visits,
      List<String> items,
      List<String> terms,
      Map<String, float[]> inputs,
      double @Nullable [] released) {}

  private record User(
      String user,
      int[] bag,
      double[] counts,
      double activity,
      double day,
      double presence,
      double[] excitation,
      double present,
      double mood,
      double[] churnState,
      double satisfaction,
      double discontent,
      float[] clusters,
      Map<String, float[]> inputs) {}

  private Onnx() {}

  /**
   * Writes a folder, whole or not at all: an ONNX file for each network, {@code model.json} and
   * {@code users.jsonl}. The folder must be absent or empty.
   */
  public static void export(Simulator simulator, Path folder) {
    AtomicFolder.write(folder, partial -> write(simulator.parts(), partial));
  }

  private static void write(Parts parts, Path folder) throws IOException {
    VisitModel visits = parts.visits();
    Files.write(folder.resolve("state.onnx"), Networks.state(visits, parts.items().size()).bytes());
    Files.write(
        folder.resolve("selection.onnx"),
        Networks.selection(parts.response(), parts.items().size(), false).bytes());
    Graph response = Networks.selection(parts.response(), parts.items().size(), true);
    Files.write(folder.resolve("response.onnx"), response.bytes());
    List<Source> sources = new ArrayList<>();
    for (var imitator : parts.imitators()) {
      // Numbered, because a source's name is the user's text.
      String file = "imitator-" + sources.size() + ".onnx";
      FeatureTerm features =
          sources.size() == parts.response().randomSource()
              ? null
              : parts.response().find(FeatureTerm.class).orElse(null);
      Files.write(folder.resolve(file), Networks.imitator(imitator, features, false).bytes());
      String withTaste =
          imitator.rank() == 0 && features == null
              ? null
              : "imitator-" + sources.size() + "-taste.onnx";
      if (withTaste != null) {
        Files.write(folder.resolve(withTaste), Networks.imitator(imitator, features, true).bytes());
      }
      ClusterMixture clusters = imitator.clusters();
      sources.add(
          new Source(
              imitator.source(),
              file,
              withTaste,
              imitator.again(),
              imitator.pickup(),
              clusters == null ? null : clusters.cluster(),
              clusters == null ? null : clusters.share()));
    }
    Model model =
        new Model(
            ModelFile.formatVersion(parts),
            parts.provenance(),
            parts.people().anonymous(),
            UserState.BAG,
            sources,
            visits.clock().factors(),
            new Visits(
                visits.fade(),
                visits.habit(),
                visits.decay(),
                visits.boost(),
                visits.channel(),
                visits.ceiling(),
                visits.mood().exists() ? visits.mood() : null,
                visits.churn().exists() ? visits.churn().weights().mean() : null,
                satisfaction(parts)),
            parts.items(),
            parts.response().terms().stream().map(ResponseTerm::name).toList(),
            response.usualInputs(),
            parts.releases().exist()
                ? IntStream.range(0, parts.items().size())
                    .mapToDouble(parts.releases()::day)
                    .toArray()
                : null);
    Files.writeString(folder.resolve("model.json"), Json.write(model) + "\n");
    writeUsers(parts, folder.resolve("users.jsonl"));
  }

  private static @Nullable Satisfied satisfaction(Parts parts) {
    Satisfaction model = parts.visits().satisfaction();
    return !model.isInForce()
        ? null
        : new Satisfied(
            model.memory(),
            model.usual()[Satisfaction.APPEAL],
            Priors.Returning.MOST_STATE,
            Priors.Returning.MOST_APPEAL,
            parts.response().terms().stream()
                .map(ResponseTerm::name)
                .filter(Signals.OF_APPEAL::contains)
                .toList(),
            input(parts, 0),
            input(parts, model.signals()));
  }

  /** Outcomes are not exported, so each item holds what is expected of them. */
  private static Input input(Parts parts, int at) {
    Satisfaction model = parts.visits().satisfaction();
    double[] weights = model.weights().mean();
    double[] items = new double[parts.items().size()];
    for (int item = 0; item < items.length; item++) {
      items[item] = at == 0 ? model.itemEffect()[item] : 0;
      for (int k = 0; k < parts.outcomes().size(); k++) {
        int signal = Satisfaction.ofOutcome(k);
        items[item] +=
            weights[at + signal]
                * (Signals.expected(model, parts.outcomes(), k, item) - model.usual()[signal]);
      }
    }
    return new Input(weights[at + Satisfaction.APPEAL], weights[at + Satisfaction.SURPRISE], items);
  }

  private static void writeUsers(Parts parts, Path file) throws IOException {
    Responder responder = new Responder(parts.response(), Responder.Hidden.BELIEVED);
    try (Writer out = Files.newBufferedWriter(file)) {
      for (int index = 0; index < parts.users().size(); index++) {
        UserState state = parts.states().get(index);
        responder.beginVisit(state, state.time);
        User user =
            new User(
                parts.users().get(index),
                Arrays.copyOf(state.responses.bag, state.responses.bagSize),
                new double[] {
                  state.responses.impressions, state.responses.positives, state.responses.expected
                },
                parts.visits().hasActivity() ? state.visiting.activity() : 1,
                state.time,
                state.visiting.presence,
                state.visiting.excitation,
                state.visiting.present,
                state.visiting.mood,
                new double[] {
                  state.visiting.misses, state.visiting.newness, state.responses.liking
                },
                state.visiting.satisfaction,
                state.visiting.discontent,
                state.get(ClusterMixture.OWN),
                ownInputs(parts, responder));
        out.write(Json.MAPPER.writeValueAsString(user) + "\n");
      }
    }
  }

  /** The inputs of the graphs in which the user differs from the usual ones. */
  private static Map<String, float[]> ownInputs(Parts parts, Responder responder) {
    Map<String, float[]> inputs = responder.inputs();
    parts
        .response()
        .find(FeatureTerm.class)
        .ifPresent(
            term ->
                inputs.put(
                    FeatureTerm.EXPOSURE_INPUT, term.exposureVector(responder.visit().user)));
    inputs.remove(SourceTerm.NAME);
    inputs
        .values()
        .removeIf(values -> IntStream.range(0, values.length).allMatch(i -> values[i] == 0));
    return inputs;
  }
}
