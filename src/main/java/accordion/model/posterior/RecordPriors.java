package accordion.model.posterior;

/** What is believed of a simulator before any live test. Amounts are in units of a typical lift. */
public final class RecordPriors {
  // The chance that predictions and their intervals are right as they stand.
  public static final double RIGHT = 0.5;
  public static final Priors.Normal SLOPE = new Priors.Normal(1, 0.5);
  public static final double OFFSET_SD = 0.3;
  // Of the logarithms of a factor on a prediction's own error, and of a further error.
  public static final Priors.Normal ERROR_FACTOR = Priors.Normal.around(1, 0.7);
  public static final Priors.Normal FURTHER_ERROR = Priors.Normal.around(0.15, 1.2);
  // No test resolves a smaller lift.
  public static final double LEAST_ERROR = 1e-6;

  private RecordPriors() {}
}
