package accordion.experiment.offpolicy;

import accordion.InputException;
import accordion.policy.Visitor;
import java.util.random.RandomGenerator;

/** A visitor of whom no model can say anything. */
record AnonymousVisitor(String user, int index, RandomGenerator random) implements Visitor {
  @Override
  public double day() {
    return 0;
  }

  @Override
  public int[] liked() {
    return new int[0];
  }

  @Override
  public void loggedScores(float[] scores) {
    throw new InputException("This policy needs the logged recommender's scores. Give --model.");
  }

  @Override
  public void predictedRewards(float[] probabilities) {
    throw new InputException("This policy needs predicted rewards. Give --model.");
  }
}
