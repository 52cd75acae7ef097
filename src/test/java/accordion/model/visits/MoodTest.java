package accordion.model.visits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.core.Seeds;
import accordion.model.Models;
import accordion.model.satisfaction.Satisfaction;
import accordion.model.state.UserState;
import accordion.tensor.Weights;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.AhrensDieterMarsagliaTsangGammaSampler;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MoodTest {
  /** The quadrature and the thinning share only the model's parameters. */
  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void theChanceOfSilenceIsWhatThinningGives(int parts) {
    VisitModel plain = Models.visits(Clock.flat(1, 7, Models.END), 0.5, 0.05, 0, 0, 1);
    VisitModel model =
        new VisitModel(
            plain.clock(),
            0.5,
            0,
            Weights.none(),
            0.05,
            plain.habit(),
            plain.decay(),
            plain.boost(),
            plain.channel(),
            1,
            new double[] {2, 1},
            new Mood(0.15, 0.9, parts),
            Churn.NONE,
            Satisfaction.NONE);
    UserState user = new UserState();
    user.time = Models.END;
    user.visiting.shape = 3;
    user.visiting.rate = 2;
    user.visiting.mood = 0.3;
    user.visiting.present = 0.9;
    UniformRandomProvider random = Seeds.stream(1, parts);
    var activity =
        AhrensDieterMarsagliaTsangGammaSampler.of(
            random, user.visiting.shape, 1 / user.visiting.rate);
    int futures = 100_000;
    double silent = 0;
    for (int i = 0; i < futures; i++) {
      UserState future = user.copy();
      model.drawHidden(future, random);
      silent +=
          future.visiting.present > 0
                  && model.awaitVisit(future, 0.5 * activity.sample(), Models.END + 5, random)
              ? 0
              : 1.0 / futures;
    }
    double error = Math.sqrt(silent * (1 - silent) / futures);
    assertThat(Math.exp(model.logSilence(user, 5))).isCloseTo(silent, within(3 * error));
    assertThat(Math.exp(model.with(Mood.NONE, Churn.NONE).logSilence(user, 5)))
        .isNotCloseTo(silent, within(10 * error));
  }
}
