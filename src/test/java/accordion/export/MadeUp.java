package accordion.export;

import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.parts.Behaviour;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.model.response.ResponseModel;
import accordion.model.response.bag.Appetite;
import accordion.model.response.bag.Selection;
import accordion.model.state.UserState;
import accordion.model.visits.VisitModel;
import accordion.tensor.Weights;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;

/** A small log, and simulators whose every network matters to their results. */
public final class MadeUp {
  public static final int USERS = 120;
  private static final int ITEMS = 40;
  private static final int HIDDEN = 16;

  private MadeUp() {}

  /** Two kinds of user, each shown and liking their own half of the items, by two sources. */
  public static Path log(Path folder) throws IOException {
    Random random = new Random(1);
    StringBuilder text = new StringBuilder("time,user,item,reward,source\n");
    for (int user = 0; user < USERS; user++) {
      for (int visit = 0; visit < 6 + user % 15; visit++) {
        long time = 1_704_067_200L + random.nextInt(21 * 86_400);
        for (int slot = 0; slot < 4; slot++) {
          int half = random.nextDouble() < 0.85 ? user % 2 : 1 - user % 2;
          int item = 2 * random.nextInt(ITEMS / 2) + half;
          int reward = random.nextDouble() < (half == user % 2 ? 0.5 : 0.05) ? 1 : 0;
          String source = slot < 3 ? "home" : "../search";
          text.append(time + slot).append(",person-").append(user).append(",item-").append(item);
          text.append(',').append(reward).append(',').append(source).append('\n');
        }
      }
    }
    return Files.writeString(folder.resolve("log.csv"), text);
  }

  /** Trained briefly on {@link #log}. */
  public static Simulator trained(Path folder) throws IOException {
    Log log = Log.read(log(folder), LogOptions.defaults());
    return Trainer.fit(log, TrainOptions.defaults().withHidden(4).withEpochs(1).withThreads(1));
  }

  /** The same simulator with networks of random weights, or with none. */
  public static Simulator with(Simulator simulator, boolean networks, double choiceScale) {
    Parts parts = simulator.parts();
    Random random = new Random(2);
    VisitModel was = parts.visits();
    VisitModel visits =
        new VisitModel(
            was.clock(),
            was.base(),
            0.6,
            weights(networks, 1, random),
            was.fade(),
            was.habit(),
            was.decay(),
            was.boost(),
            was.channel(),
            was.ceiling(),
            was.newcomer());
    Parts changed =
        parts
            .withImitators(
                parts.imitators().stream()
                    .map(
                        one ->
                            new Imitator(
                                one.source(),
                                noise(ITEMS, random),
                                weights(networks, ITEMS, random),
                                1))
                    .toList())
            .with(
                new Behaviour(
                    visits,
                    parts.layouts(),
                    ResponseModel.of(
                        new Selection(
                            noise(ITEMS, random),
                            noise(Selection.SLOTS, random),
                            new Appetite(0.8, 2, 5),
                            weights(networks, ITEMS, random),
                            noise(UserState.BAG + 1, random),
                            choiceScale))));
    return new Simulator(Models.withErrors(changed, 0));
  }

  private static Weights weights(boolean wanted, int outputs, Random random) {
    float[] flat = noise(wanted ? (ITEMS + 1 + outputs) * HIDDEN : 0, random);
    return Weights.of(flat, ITEMS, outputs);
  }

  private static float[] noise(int count, Random random) {
    float[] values = new float[count];
    for (int i = 0; i < count; i++) {
      values[i] = (float) (0.6 * random.nextGaussian());
    }
    return values;
  }
}
