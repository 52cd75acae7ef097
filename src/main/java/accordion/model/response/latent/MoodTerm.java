package accordion.model.response.latent;

import accordion.core.Archive;
import accordion.model.response.ResponseTerm;
import accordion.model.response.TermScorer;
import accordion.model.state.CheckedArchive;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import java.util.Map;

/**
 * A hidden mood that is high or low for a while. The visit model moves it, and shares it.
 *
 * @param amplitude the log-odds that the highest mood adds, and the lowest takes
 * @param parts as in the visit model's mood
 */
public record MoodTerm(double amplitude, int parts) implements ResponseTerm, TermScorer {
  public static final String NAME = "mood";

  public static MoodTerm load(CheckedArchive in) {
    double[] stored = in.doubles("response/mood.f64", 2, -100, 100);
    in.range("the mood", 1, 100, stored[1]);
    return new MoodTerm(stored[0], (int) stored[1]);
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public TermScorer scorer() {
    return this;
  }

  /** From -1 to 1. */
  private static double mood(Visit visit) {
    return 2 * (visit.drawn ? visit.user.visiting.drawnMood : visit.user.visiting.mood) - 1;
  }

  @Override
  public boolean observes() {
    return false;
  }

  @Override
  public double score(Visit visit, int item) {
    return amplitude * mood(visit);
  }

  @Override
  public double variance(Visit visit, int item) {
    return variance(visit.user.visiting.mood);
  }

  /** At this chance that a part is high. */
  public double variance(double high) {
    return 4 * amplitude * amplitude * high * (1 - high) / parts;
  }

  /** Bayes's rule, with the response's log-probability taken as linear between the two moods. */
  @Override
  public void learn(Visit visit, int item, double gradient, double information) {
    double slope = gradient + information * score(visit, item) / parts;
    double high = visit.user.visiting.mood * Math.exp(2 * amplitude * slope / parts);
    visit.user.visiting.mood = high / (high + 1 - visit.user.visiting.mood);
  }

  @Override
  public void save(Archive out) {
    out.put("response/mood.f64", new double[] {amplitude, parts});
  }

  @Override
  public String export(Graph graph) {
    return graph.apply("Mul", graph.optional(NAME, 0), graph.scalar(amplitude));
  }

  @Override
  public void addInputs(Visit visit, Map<String, float[]> inputs) {
    inputs.put(NAME, new float[] {(float) mood(visit)});
  }
}
