package accordion.tune.space;

/** How good a setting is. Sorts best first: by least violation, then by highest score. */
public record ConstrainedScore(double violation, double score)
    implements Comparable<ConstrainedScore> {
  public boolean feasible() {
    return violation == 0;
  }

  public ConstrainedScore plus(double bonus) {
    return new ConstrainedScore(violation, score + bonus);
  }

  @Override
  public int compareTo(ConstrainedScore other) {
    int order = Double.compare(violation, other.violation);
    return order != 0 ? order : Double.compare(other.score, score);
  }
}
