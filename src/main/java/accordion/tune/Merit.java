package accordion.tune;

/** How good a setting is. Sorts best first: by least violation, then by highest score. */
record Merit(double violation, double score) implements Comparable<Merit> {
  boolean feasible() {
    return violation == 0;
  }

  Merit plus(double bonus) {
    return new Merit(violation, score + bonus);
  }

  @Override
  public int compareTo(Merit other) {
    int order = Double.compare(violation, other.violation);
    return order != 0 ? order : Double.compare(other.score, score);
  }
}
