package accordion.train.check;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.Progress;
import accordion.core.Workers;
import accordion.experiment.Comparison;
import accordion.experiment.Decision;
import accordion.experiment.Experiment;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.visits.Impressions;
import accordion.model.Models;
import accordion.model.SelfCheck;
import accordion.model.Simulator;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.ItemTerm;
import accordion.model.visits.VisitModel;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.replay.Timeline;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.tensor.Weights;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import accordion.train.common.Checkpoint;
import accordion.train.common.TrainingContext;
import accordion.train.features.SideInformation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A log of more tight groups than there are factors, and models of it that are sound or broken. */
@Tag("slow")
class SelfChecksTest {
  private static final int GROUPS = 24;
  private static final int GROUP_ITEMS = 12;
  private static final int DAYS = 12;
  private static final double OWN_SHARE = 0.7;
  private static final TrainOptions OPTIONS = TrainOptions.defaults().withHidden(4).withEpochs(1);

  @TempDir static Path folder;
  private static Log log;
  private static Simulator model;

  /** An id's group is its remainder. From {@code laterDay} on, people stay three times as long. */
  private static Log write(int users, double laterDay) throws IOException {
    Random random = new Random(1);
    StringBuilder text = new StringBuilder("time,user,item,reward,seconds\n");
    for (int user = 0; user < users; user++) {
      for (double day = random.nextExponential();
          day < DAYS;
          day += 0.05 + random.nextExponential()) {
        Set<Integer> slate = new TreeSet<>();
        while (slate.size() < 4) {
          int group = random.nextDouble() < OWN_SHARE ? user % GROUPS : random.nextInt(GROUPS);
          slate.add(group + GROUPS * random.nextInt(GROUP_ITEMS));
        }
        for (int item : slate) {
          text.append(1_704_067_200L + Math.round(day * 86_400))
              .append(',')
              .append(user)
              .append(',')
              .append(item);
          text.append(random.nextDouble() < 0.2 ? ",1," : ",0,");
          text.append((day < laterDay ? 1 : 3) * (5 + random.nextInt(20))).append('\n');
        }
      }
    }
    return Log.read(
        Files.writeString(folder.resolve("log.csv"), text),
        LogOptions.defaults().withOutcomes(List.of("seconds")));
  }

  @BeforeAll
  static void train() throws IOException {
    log = write(480, DAYS);
    Trainer.fit(log, OPTIONS).save(folder.resolve("sound.model"));
    model = Simulator.load(folder.resolve("sound.model"));
  }

  private static List<String> missed(Parts parts) {
    Timeline timeline = new Timeline(log.impressions());
    try (Workers workers = new Workers(1)) {
      var job =
          new TrainingContext(
              timeline,
              OPTIONS,
              workers,
              Progress.SILENT,
              Checkpoint.open(OPTIONS, "", Progress.SILENT),
              SideInformation.of(timeline, null, null, new ArrayList<>(), Progress.SILENT));
      return missed(SelfChecks.of(job, parts, new BitSet()));
    }
  }

  private static List<String> missed(SelfCheck check) {
    List<String> names =
        check.statistics().keySet().stream()
            .filter(name -> !check.statistics().get(name).passed())
            .toList();
    assertThat(check.passed()).isEqualTo(names.isEmpty());
    return names;
  }

  @Test
  void aSoundModelPassesAndKeepsWhatWasObserved() {
    SelfCheck check = model.selfCheck().orElseThrow();
    assertThat(missed(check)).isEmpty();
    assertThat(check.statistics().keySet())
        .containsExactlyInAnyOrder(
            "visits",
            "positive_rate",
            "seconds",
            "repeat_rate",
            "concentration",
            "personalisation");
    assertThat(check.statistics().get("visits").observed()).isCloseTo(3 / 1.05, within(0.25));
    assertThat(check.statistics().get("positive_rate").observed()).isCloseTo(0.2, within(0.02));
    assertThat(check.statistics().get("seconds").observed()).isCloseTo(14.5, within(0.3));
    assertThat(check.statistics().get("concentration").observed())
        .isCloseTo(1.0 / (GROUPS * GROUP_ITEMS), within(2e-4));
    assertThat(model.cautions()).isEmpty();
  }

  private static double ownShare(Impressions rows) {
    int own = 0;
    for (int user = 0; user < rows.users().size(); user++) {
      int group = Integer.parseInt(rows.users().get(user)) % GROUPS;
      for (int row = rows.firstRow()[rows.firstVisit()[user]];
          row < rows.firstRow()[rows.firstVisit()[user + 1]];
          row++) {
        own += Integer.parseInt(rows.items().get(rows.item()[row])) % GROUPS == group ? 1 : 0;
      }
    }
    return (double) own / rows.rows();
  }

  @Test
  void theControlIsAsPersonalAsTheLog() {
    Path out = folder.resolve("out.csv");
    Simulation.write(model, Policies.logged(), SimulateOptions.days(7), out);
    assertThat(ownShare(Log.read(out, LogOptions.defaults()).impressions()))
        .isCloseTo(ownShare(log.impressions()), within(0.07));
  }

  @Test
  void aWrongPositiveRateFails() {
    ResponseModel response = model.parts().response();
    ItemTerm raised = response.find(ItemTerm.class).orElseThrow().shifted(0.4);
    assertThat(missed(model.parts().withResponse(response.with(raised))))
        .containsExactly("positive_rate");
  }

  @Test
  void tooManyVisitsFail() {
    VisitModel excited =
        Models.visits(model.parts().visits().clock(), 1, 0, 0, 0.6, model.items().size());
    assertThat(missed(model.parts().withVisits(excited))).contains("visits");
  }

  private static List<String> missedWith(Imitator imitator) {
    return missed(model.parts().withImitators(List.of(imitator)));
  }

  @Test
  void anImitatorThatIsImpersonalOrNarrowOrNeverRepeatsFails() {
    Imitator sound = model.parts().imitators().get(0);
    float[] offsets = new float[sound.offsets().length];
    assertThat(missedWith(new Imitator("logged", offsets, Weights.none(), 1)))
        .contains("personalisation")
        .doesNotContain("concentration");
    Arrays.fill(offsets, 0, 20, 4);
    assertThat(missedWith(new Imitator("logged", offsets, Weights.none(), 1)))
        .contains("concentration");
    assertThat(missedWith(sound.with(1e-3, sound.pickup()))).contains("repeat_rate");
  }

  @Test
  void aLogThatNoFormReproducesGetsNoDecision() throws IOException {
    Simulator failed = Trainer.fit(write(100, 0.8 * DAYS), OPTIONS);
    assertThat(missed(failed.selfCheck().orElseThrow())).containsExactly("seconds");
    // It fills one slot of four, which is plainly worse.
    Policy little =
        (visitor, scores) -> {
          Arrays.fill(scores, 0);
          scores[0] = 1;
        };
    Comparison test =
        Experiment.on(failed, SimulateOptions.days(7))
            .withReplicates(2)
            .compare(Policies.logged(), little);
    assertThat(test.range().get("positives").high()).isNegative();
    assertThat(test.decision()).isEqualTo(Decision.UNCLEAR);
    assertThat(test.reasons().get(0)).contains("cannot reproduce", "seconds");
  }

  @Test
  void peopleKeepToTheirOwnSources() throws IOException {
    Random random = new Random(1);
    StringBuilder text = new StringBuilder("time,user,item,reward,source\n");
    for (int row = 0; row < 2000; row++) {
      int user = random.nextInt(100);
      text.append(
          "%d,%d,%d,%d,tab%d\n"
              .formatted(
                  1_704_067_200L + 500L * row,
                  user,
                  random.nextInt(20),
                  random.nextInt(2),
                  user % 2));
    }
    Simulator tabs =
        Trainer.fit(
            Log.read(Files.writeString(folder.resolve("tabs.csv"), text), LogOptions.defaults()),
            OPTIONS);
    Path out = folder.resolve("tabs-out.csv");
    Simulation.write(tabs, Policies.logged(), SimulateOptions.days(7), out);
    assertThat(
            Files.readAllLines(out).stream()
                .skip(1)
                .map(line -> line.split(","))
                .mapToDouble(row -> row[7].equals("tab" + Integer.parseInt(row[1]) % 2) ? 1 : 0)
                .average()
                .orElseThrow())
        .isGreaterThan(0.98);
  }
}
