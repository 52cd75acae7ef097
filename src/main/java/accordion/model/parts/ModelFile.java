package accordion.model.parts;

import static java.util.Objects.requireNonNull;

import accordion.core.Archive;
import accordion.model.Provenance;
import accordion.model.SelfCheck;
import accordion.model.features.Features;
import accordion.model.features.Releases;
import accordion.model.live.LiveTest;
import accordion.model.outcomes.Outcomes;
import accordion.model.posterior.Posterior;
import accordion.model.response.ResponseModel;
import accordion.model.response.bag.Appetite;
import accordion.model.response.bag.Selection;
import accordion.model.response.latent.TasteTerm;
import accordion.model.satisfaction.Satisfaction;
import accordion.model.state.CheckedArchive;
import accordion.model.state.Days;
import accordion.model.state.FloatTables;
import accordion.model.state.GaussianWeights;
import accordion.model.state.UserColumns;
import accordion.model.state.UserState;
import accordion.model.visits.Arrivals;
import accordion.model.visits.Churn;
import accordion.model.visits.Clock;
import accordion.model.visits.Layouts;
import accordion.model.visits.Mood;
import accordion.model.visits.Scrolling;
import accordion.model.visits.VisitModel;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A simulator as an {@link Archive}. Reading checks every size, index and range, so that a damaged
 * or hostile file is refused rather than run.
 */
public final class ModelFile {
  public static final String KIND = "simulator";
  public static final int FORMAT_VERSION = 3;
  private static final String SELF_CHECK = "self-check.json";

  private static final double HUGE = 1e9;
  private static final double SMALL = 1e-9;

  private record Source(String name, double keep) {}

  private record Scalars(
      Clock.Factors clock,
      double base,
      double stateShare,
      double fade,
      double[] habit,
      double[] decay,
      double ceiling,
      double[] newcomer,
      double boostError,
      List<Source> sources,
      @Nullable Appetite appetite,
      @Nullable Double choiceScale,
      double layoutShrinkage,
      double visitGap,
      boolean anonymous) {
    Scalars {
      Stream.of(clock, habit, decay, newcomer).forEach(Objects::requireNonNull);
      Stream.of(clock.hours(), clock.weekdays(), clock.trend()).forEach(Objects::requireNonNull);
      sources.forEach(source -> requireNonNull(source.name()));
    }
  }

  private final CheckedArchive in;
  private final Scalars scalars;
  private final int items;

  private ModelFile(CheckedArchive in, int items) {
    this.in = in;
    this.items = items;
    scalars = in.archive().json("model.json", Scalars.class);
  }

  /** The oldest format that holds the model. Format 3 is format 2 with more entries. */
  public static int formatVersion(Parts parts) {
    return parts.isFirstFormat() ? 1 : parts.coverage().selfCheck() == null ? 2 : FORMAT_VERSION;
  }

  public static Archive write(Parts parts) {
    Archive out = new Archive(KIND, formatVersion(parts));
    VisitModel visits = parts.visits();
    Selection selection = parts.selection().orElse(null);
    Layouts layouts = parts.layouts();
    out.putJson("provenance.json", parts.provenance());
    out.putJson(
        "model.json",
        new Scalars(
            visits.clock().factors(),
            visits.base(),
            visits.stateShare(),
            visits.fade(),
            visits.habit(),
            visits.decay(),
            visits.ceiling(),
            visits.newcomer(),
            parts.posterior().visits().boostError(),
            parts.imitators().stream().map(i -> new Source(i.source(), i.keep())).toList(),
            selection == null ? null : selection.appetite(),
            selection == null ? null : selection.choiceScale(),
            layouts.shrinkage(),
            layouts.gap(),
            parts.people().anonymous()));
    out.putJson("items/ids.json", parts.items());
    out.put("items/shown.i32", parts.coverage().shown());
    out.put("items/liked.i32", parts.coverage().liked());
    out.put("visits/state.f32", visits.state().flat());
    out.put("visits/boost.f64", visits.boost());
    out.put("visits/channel.i32", visits.channel());
    for (int source = 0; source < parts.imitators().size(); source++) {
      out.put("imitators/" + source + "/offsets.f32", parts.imitators().get(source).offsets());
      out.put(
          "imitators/" + source + "/network.f32", parts.imitators().get(source).network().flat());
    }
    if (selection != null) {
      out.put("selection/bias.f32", selection.bias());
      out.put("selection/bias-error.f32", parts.posterior().itemErrors());
      selection.save(out);
    }
    out.put("layouts/first.i32", layouts.first());
    out.put("layouts/source.i32", layouts.source());
    out.put("layouts/size.i32", layouts.size());
    out.put("layouts/duration.f64", layouts.duration());
    out.put("layouts/pool.i32", layouts.pool());
    out.putJson("users/ids.json", parts.users());
    UserColumns.write(parts.states(), out);
    if (selection == null) {
      writeSecondFormat(parts, out);
    }
    return out;
  }

  private static void writeSecondFormat(Parts parts, Archive out) {
    ResponseFile.write(parts.response(), out);
    Mood mood = parts.visits().mood();
    out.put("visits/mood.f64", new double[] {mood.switching(), mood.swing(), mood.parts()});
    if (parts.visits().churn().exists()) {
      parts.visits().churn().weights().save(out, "visits/churn");
    }
    for (int source = 0; source < parts.imitators().size(); source++) {
      out.put(
          "imitators/" + source + "/loadings.f32",
          FloatTables.flat(parts.imitators().get(source).loadings()));
      TreeFile.write(parts.imitators().get(source).tree(), source, out);
      Optional.ofNullable(parts.imitators().get(source).clusters())
          .ifPresent(clusters -> clusters.save(out));
    }
    out.put(
        "imitators/again.f64", parts.imitators().stream().mapToDouble(Imitator::again).toArray());
    out.put(
        "imitators/pickup.f32",
        FloatTables.flat(parts.imitators().stream().map(Imitator::pickup).toArray(float[][]::new)));
    parts.features().save(out);
    parts.outcomes().save(out);
    parts.arrivals().save(out);
    out.put("layouts/opens.i32", parts.layouts().opens());
    Optional.ofNullable(parts.layouts().scrolling()).ifPresent(scrolling -> scrolling.save(out));
    parts.coverage().rows().save(out);
    SelfCheck check = parts.coverage().selfCheck();
    if (check != null) {
      out.putJson(SELF_CHECK, check);
      parts.posterior().save(out);
      parts.coverage().recent().save(out);
      parts.features().contexts().saveValues(out);
      parts.visits().satisfaction().save(out, parts.states());
      Optional.ofNullable(parts.coverage().liveTest()).ifPresent(test -> test.save(out));
    }
    UserColumns.writeDeclared(parts.states(), parts.columns(), out);
  }

  public static Parts read(Archive archive) {
    CheckedArchive in = new CheckedArchive(archive.expect(KIND, FORMAT_VERSION));
    List<String> items = in.ids("items/ids.json");
    List<String> users = in.ids("users/ids.json");
    ModelFile file = new ModelFile(in, items.size());
    Provenance provenance = archive.json("provenance.json", Provenance.class);
    in.range(
        "the period",
        -HUGE * 100,
        HUGE * 300,
        (double) provenance.start().getEpochSecond(),
        (double) provenance.end().getEpochSecond());
    Layouts layouts = file.layouts();
    var people =
        new TrainedUsers(
            users,
            UserColumns.read(
                in,
                users.size(),
                items.size(),
                layouts.duration().length,
                Days.of(provenance.end())),
            file.scalars.anonymous);
    Coverage coverage =
        new Coverage(
            in.ints("items/shown.i32", items.size(), 0, Integer.MAX_VALUE),
            in.ints("items/liked.i32", items.size(), 0, Integer.MAX_VALUE));
    in.range("the excitation's error", 0, HUGE, file.scalars.boostError);
    if (archive.formatVersion() == 1) {
      Behaviour behaviour =
          new Behaviour(file.visits(), layouts, ResponseModel.of(file.selection()));
      return new Parts(
          provenance,
          items,
          file.imitators(0),
          behaviour,
          people,
          coverage,
          Posterior.ofSeparateErrors(
              behaviour,
              in.logits("selection/bias-error.f32", items.size()),
              file.scalars.boostError));
    }
    Behaviour behaviour = file.behaviour(layouts, people.states());
    boolean checked = archive.formatVersion() > 2;
    Parts parts =
        new Parts(
            provenance,
            items,
            file.withRules(
                file.imitators(behaviour.response().find(TasteTerm.class).orElseThrow().rank())),
            behaviour,
            people,
            coverage
                .with(ScoredRows.load(in, users.size(), items.size()))
                .with(RecentRows.load(in, users.size(), items.size(), behaviour.outcomes().size()))
                .with(LiveTest.load(in, items.size(), behaviour.outcomes().size()))
                .checked(checked ? archive.json(SELF_CHECK, SelfCheck.class) : null),
            checked
                ? Posterior.load(in, behaviour.response())
                : Posterior.ofSeparateErrors(behaviour, new float[0], file.scalars.boostError));
    UserColumns.readDeclared(in, parts.states(), parts);
    return file.withTrees(parts);
  }

  private Behaviour behaviour(Layouts layouts, List<UserState> states) {
    int users = states.size();
    int sources = scalars.sources.size();
    Features features = Features.load(in, items, users, sources);
    Outcomes outcomes = Outcomes.load(in, items, sources, features.contexts().width());
    return new Behaviour(
        withHiddenStates(visits()).with(Satisfaction.load(in, items, outcomes.size(), states)),
        layouts.with(
            in.ints("layouts/opens.i32", layouts.source().length, 0, 1),
            Scrolling.load(in, sources)),
        Arrivals.load(in, users),
        ResponseFile.read(in, items, sources, features),
        outcomes,
        features);
  }

  private Parts withTrees(Parts parts) {
    List<Imitator> imitators = new ArrayList<>(parts.imitators());
    try (ImitatorBatch batch = new ImitatorBatch(parts)) {
      for (int source = 0; source < imitators.size(); source++) {
        imitators.set(
            source,
            imitators.get(source).with(TreeFile.read(in, source, items, batch.width(source))));
      }
    }
    return parts.withImitators(imitators);
  }

  private VisitModel withHiddenStates(VisitModel visits) {
    double[] mood = in.doubles("visits/mood.f64", 3, -1, HUGE);
    in.range("the mood", 0, HUGE, mood[0]);
    in.range("the mood", 0, visits.hasActivity() ? Mood.MOST_PARTS : 0, mood[2]);
    in.range("the mood", -1 + SMALL, 1 - SMALL, mood[1]);
    boolean leaves = in.archive().has("visits/churn/weights.f64");
    return visits.with(
        new Mood(mood[0], mood[1], (int) mood[2]),
        leaves ? new Churn(GaussianWeights.load(in, "visits/churn", Churn.FEATURES)) : Churn.NONE);
  }

  private VisitModel visits() {
    Clock.Factors clock = scalars.clock;
    in.archive()
        .check(
            clock.hours().length == 24
                && clock.weekdays().length == 7
                && clock.trend().length > 0
                && scalars.habit.length == VisitModel.HABITS
                && scalars.decay.length == VisitModel.CHANNELS
                && (scalars.newcomer.length == 0 || scalars.newcomer.length == 2),
            "the visit model has the wrong size");
    for (double[] positive :
        List.of(clock.hours(), clock.weekdays(), clock.trend(), scalars.decay, scalars.newcomer)) {
      in.range("the visit model", SMALL, HUGE, positive);
    }
    in.range("the clock", SMALL, HUGE, clock.blockDays());
    in.range("the clock", -HUGE, HUGE, clock.future());
    in.range("the habit", 0, HUGE, scalars.habit);
    in.range("the visit model", 0, HUGE, scalars.base, scalars.fade, scalars.ceiling);
    in.range("the state's share", 0, 1, scalars.stateShare);
    return new VisitModel(
        new Clock(clock),
        scalars.base,
        scalars.stateShare,
        in.weights("visits/state.f32", items, 1),
        scalars.fade,
        scalars.habit,
        scalars.decay,
        in.doubles("visits/boost.f64", items, 0, HUGE),
        in.ints("visits/channel.i32", items, VisitModel.HABITS, VisitModel.CHANNELS - 1),
        scalars.ceiling,
        scalars.newcomer);
  }

  private List<Imitator> imitators(int rank) {
    List<Imitator> imitators = new ArrayList<>();
    for (Source source : scalars.sources) {
      String folder = "imitators/" + imitators.size();
      in.range("an imitator", SMALL, 1, source.keep);
      float[] loadings =
          rank == 0 ? new float[0] : in.logits(folder + "/loadings.f32", CheckedArchive.ANY);
      in.archive()
          .check(
              loadings.length == 0 || loadings.length == items * rank,
              "an imitator has the wrong size");
      imitators.add(
          new Imitator(
              source.name,
              in.logits(folder + "/offsets.f32", items),
              in.weights(folder + "/network.f32", items, items),
              source.keep,
              loadings.length == 0 ? new float[0][] : FloatTables.rows(loadings, items)));
    }
    return List.copyOf(imitators);
  }

  private List<Imitator> withRules(List<Imitator> imitators) {
    double[] again = in.doubles("imitators/again.f64", imitators.size(), SMALL, 1e3);
    float[] flat = in.floats("imitators/pickup.f32", CheckedArchive.ANY, 1e3f);
    in.archive()
        .check(
            (flat.length == 0 || flat.length == imitators.size() * Releases.YOUNG_CLASSES)
                && IntStream.range(0, flat.length).allMatch(i -> flat[i] > 0),
            "an imitator's factors for new items are wrong");
    float[][] pickup = FloatTables.rows(flat, imitators.size());
    return IntStream.range(0, again.length)
        .mapToObj(
            s ->
                imitators
                    .get(s)
                    .with(again[s], pickup[s])
                    .withClusters(ClusterMixture.load(in, s, items)))
        .toList();
  }

  private Selection selection() {
    Appetite appetite = scalars.appetite;
    Double choiceScale = scalars.choiceScale;
    if (appetite == null || choiceScale == null) {
      throw in.archive().damaged("model.json is not valid");
    }
    in.range("the appetite", SMALL, HUGE, appetite.positivePrior(), appetite.negativePrior());
    in.range("the appetite", -100, 100, appetite.weight());
    in.range("the choice model", 0, HUGE, choiceScale);
    return new Selection(
        in.logits("selection/bias.f32", items),
        in.logits("selection/slots.f32", Selection.SLOTS),
        appetite,
        in.weights("selection/network.f32", items, items),
        in.logits("selection/bag-shifts.f32", UserState.BAG + 1),
        choiceScale);
  }

  private Layouts layouts() {
    double[] duration = in.doubles("layouts/duration.f64", CheckedArchive.ANY, 0, HUGE);
    int[] source = in.ints("layouts/source.i32", CheckedArchive.ANY, 0, scalars.sources.size() - 1);
    int[] first = in.starts("layouts/first.i32", duration.length, source.length, Layouts.MAX_SIZE);
    in.range("the layouts", 0, HUGE, scalars.layoutShrinkage, scalars.visitGap);
    Layouts layouts =
        new Layouts(
            first,
            source,
            in.ints("layouts/size.i32", source.length, 1, Layouts.MAX_SIZE),
            duration,
            in.ints("layouts/pool.i32", CheckedArchive.ANY, 0, duration.length - 1),
            scalars.layoutShrinkage,
            scalars.visitGap);
    in.archive().check(layouts.pool().length > 0, "it has no layouts");
    for (int layout = 0; layout < duration.length; layout++) {
      in.range("a slate size", 1, Layouts.MAX_SIZE, layouts.impressions(layout));
    }
    return layouts;
  }
}
